"""The installed package, as a user meets it."""

import collections
import json
import math
import os
import pickle
import random
import re
import signal
import subprocess
import sys
import threading
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import geopandas
import ipbp
import networkx
import numpy
import pandas
import polars
import pytest
import shapely
from ipbp._options import Options

ROOT = Path(__file__).resolve().parents[3]
EXAMPLES = ROOT / "fixtures/examples"
COMMAND = Path(sys.executable).with_name("ipbp")

pytestmark = pytest.mark.filterwarnings("ignore::ipbp.Notice")


def command(*words):
    return subprocess.run([COMMAND, *map(str, words)], capture_output=True, text=True, check=True).stdout


def cable():
    return networkx.from_pandas_edgelist(pandas.read_csv(EXAMPLES / "cable.csv"), "from", "to", "length")


def test_nodes_come_back_as_the_objects_that_they_were():
    nodes = [1, "1", (0, 1), "", frozenset({2}), 2.5]
    graph = networkx.DiGraph()
    networkx.add_path(graph, nodes, length=40, note=float("nan"))
    edges = [(u, v, 40) for u, v in graph.edges]
    for network in (graph, edges, pandas.DataFrame(edges, columns=["from", "to", "length"])):
        plan = ipbp.solve(network, source=1, target=2.5, capacity=100)
        assert (plan.status, plan.bin_count, plan.cost, plan.lower_bound) == ("optimal", 3, 3, 3)
        assert plan.nodes == nodes
        assert set(plan.to_frame()["from"]) == set(nodes[:-1])
        assert ipbp.verify(network, plan).optimal_by_certificate


@pytest.mark.parametrize("kind", [float, Decimal, Fraction])
def test_numbers_are_exact(kind):
    edges = [("u", "a", kind("0.1")), ("a", "v", kind("0.2"))]
    assert ipbp.solve(edges, "u", "v", capacity=kind("0.3")).bin_count == 1
    assert ipbp.pack([kind("0.1"), kind("0.2")], capacity=kind("0.3")).bin_count == 1
    assert ipbp.pack({Fraction(1, 3): 3, 1e-9: 1}, capacity=1).bin_count == 2


def test_every_option_of_the_command_is_a_keyword():
    flags = set(
        re.findall(r"^ +(?:-\w, )?--([a-z-]+)", command("solve", "-h") + command("pack", "-h"), re.MULTILINE)
    )
    of_the_command_alone = {"from", "to", "help", "supervised"}
    assert {flag.replace("-", "_") for flag in flags} - of_the_command_alone == set(Options.__annotations__)


def test_a_plan_file_is_the_commands(tmp_path):
    trays, routes, stock = (EXAMPLES / f"plant-{name}.csv" for name in ("trays", "cables", "drums"))
    options = {"joint_cost": 200, "allowance": "2%", "kerf": 0.5, "trim": 1, "seed": 3, "threads": 2}
    flags = [f"--{key.replace('_', '-')}={value}" for key, value in options.items()]
    expected = command(
        "solve", trays, "--undirected", "--routes", routes, "--stock", stock, *flags, "--format=json"
    )
    plan = ipbp.solve(
        trays, undirected=True, routes=routes, stock=stock, output=tmp_path / "p.json", **options
    )
    assert (tmp_path / "p.json").read_text() == expected
    assert plan.nodes is None and plan.routes[0][-1] == "Boiler house"
    frames = [pandas.read_csv(path) for path in (trays, routes, stock)]
    same = ipbp.solve(frames[0], undirected=True, routes=frames[1], stock=frames[2], **options)
    of_frames, of_files = same.to_dict(), json.loads(expected)
    for summary in of_frames["read"] + of_files["read"]:
        del summary["file"]
    assert of_frames | {"notices": []} == of_files | {"notices": []}
    assert ipbp.verify(frames[0], tmp_path / "p.json")


def test_an_order_is_cut_from_a_stock_and_leaves_the_rest(tmp_path):
    items, stock = pandas.read_csv(EXAMPLES / "gate-order.csv"), pandas.read_csv(EXAMPLES / "rack.csv")
    with pytest.warns(ipbp.Notice, match="2 materials") as caught:
        cuts = ipbp.pack(items, stock=stock, kerf="3mm", trim="10mm", leftovers=tmp_path / "rest.csv")
    assert caught[0].filename == __file__
    frame = cuts.to_frame()
    assert cuts.cost == 140.6 and (frame["repeat"] * frame["count"]).sum() == items["Qty"].sum()
    assert ipbp.verify(items, cuts) and not ipbp.verify(items, cuts.to_dict() | {"cost": 1})
    assert ipbp.pack([(1700, 1, "40x40 tube")], stock=[(1721, 0, 1), (6000, 30)]).cost == 0
    assert "offcut" in (tmp_path / "rest.csv").read_text()


def test_a_geodataframe_keeps_its_reference_system(tmp_path):
    roads = geopandas.read_file(ROOT / "fixtures/stored/v2/village.gpkg", layer="roads")
    start, end = roads.geometry[0].coords[0], roads.geometry[1].coords[-1]
    point = geopandas.points_from_xy([start[0] + 1], [start[1]])[0]
    plan = ipbp.solve(roads, (point.x, point.y), end, capacity=800)
    plan.save(tmp_path / "route.geojson")
    route = geopandas.read_file(tmp_path / "route.geojson")
    foot = roads.geometry[0].interpolate(roads.geometry[0].project(point))
    assert route.crs == roads.crs
    assert route.geometry[0].coords[0] == pytest.approx(foot.coords[0], abs=0.001, rel=0)


def test_bad_input_raises_and_no_plan_is_a_status():
    network = ipbp.Network(cable())
    for options, words in [
        ({"capacity": -1}, "capacity"),
        ({"capacity": 500, "algorithm": "best"}, "best"),
        ({"capacity": 500, "undirected": True}, "ipbp.Network"),
    ]:
        with pytest.raises(ValueError, match=words):
            ipbp.solve(network, "Substation", "Barn", **options)
    with pytest.raises(ValueError, match='did you mean "Barn"'):
        ipbp.solve(network, "Substation", "Bran")
    with pytest.raises(ValueError, match="index 1"):
        ipbp.solve([(1, 2, 3), (2, 3, float("nan"))], 1, 3)
    with pytest.raises(TypeError, match="capcity"):
        ipbp.solve(network, "Substation", "Barn", capcity=5)
    plan = ipbp.solve(network, "Substation", "Barn", capacity=10)
    assert (plan.status, plan.bin_count, plan.nodes) == ("infeasible", None, None)
    assert "larger than a bin" in plan.reason


def test_a_tradeoff_and_a_page():
    found = ipbp.tradeoff(cable(), "Substation", "Hill Farm", capacity=500)
    assert [(plan.bin_count, is_proved) for plan, is_proved in found] == [(3, True), (5, True)]
    assert "&lt;!DOCTYPE html&gt;" in found[0][0]._repr_html_()


def test_another_thread_can_interrupt_a_long_search():
    lengths = random.Random(1)
    edges = [(node, node + 1, lengths.randint(200, 700)) for node in range(400) for _ in range(3)]
    # A process that was started in the background ignores Ctrl-C.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        ipbp.solve(edges, 0, 400, capacity=1000, algorithm="aptas", enumeration="printed", time_limit=60)


@pytest.mark.parametrize("page", ["docs/python.md", "crates/ipbp-py/README.md"])
def test_the_manuals_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
    assert blocks
    subprocess.run([sys.executable, "-c", "\n".join(blocks)], check=True)


def test_places_for_joints():
    edges, drums = [(1, 2, 450), (2, 3, 450), (3, 4, 200), (4, 5, 300)], [(1000, 8000), (500, 4400)]

    def cost(**places):
        plan = ipbp.solve(edges, 1, 5, stock=drums, joint_cost=600, quiet=True, **places)
        assert ipbp.verify(edges, plan).valid
        return plan.cost

    assert cost(joints_at=[2, 4]) == 13000
    assert cost(joints_at=[3], max_piece=800, joint_every=400) == 13000 + 600


def test_a_trench_is_paid_once():
    edges = [("hub", "a", 100), ("hub", "b", 100), ("hub", "x", 90), ("x", "a", 30), ("x", "b", 30)]
    job = {"routes": [("hub", "a"), ("hub", "b")], "stock": [(250, 500)], "quiet": True}
    plan = ipbp.solve(edges, arc_rate=10, no_joints=True, **job)
    assert (plan.cost, plan.routes) == (2000, [["hub", "x", "a"], ["hub", "x", "b"]])
    assert ipbp.verify(edges, plan).valid
    assert ipbp.solve(edges, shared_loads=True, **job | {"stock": [(150, 1)]}).cost == 1


def test_python_values_mean_what_they_say():
    def bins(items, **options):
        return ipbp.pack(items, capacity=6000, quiet=True, **options).bin_count

    cut = collections.namedtuple("cut", "quantity size")
    assert bins(polars.DataFrame({"size": [3500, 2400], "qty": [3, 1]})) == bins([cut(3, 3500)]) == 3
    assert bins([(3000, 1, 12), (3000, 1, 12.0)]) == bins([(3000, 1, math.nan), (3000, 1, None)]) == 1
    assert bins([(2.125, 3)], decimal="comma", encoding="utf-16") == 1
    assert bins([{"L": 3500, "n": numpy.int64(2)}], column={"items.size": "L", "items.quantity": "n"}) == 2
    assert ipbp.pack(pandas.DataFrame({"size": numpy.float32([0.1, 0.2])}), capacity=0.3).bin_count == 1
    for items in ([3000, math.nan], pandas.Series([3500] * 3).value_counts()):
        with pytest.raises(ValueError):
            bins(items)
    options = {"capacity": 10, "undirected": numpy.True_, "max_length": math.inf}
    assert ipbp.solve([("b", "True", 1), ("true", "b", 9)], "True", "b", **options).nodes == ["True", "b"]


def test_a_pickled_plan_gives_the_same_reports(tmp_path):
    stock = [{"size": "20 ft", "cost": 1, "Rack": "B7"}]
    plan = ipbp.pack(["5' 3 1/2\""], stock=stock, min_offcut=1, quiet=True)
    copy = pickle.loads(pickle.dumps(plan))
    copy.save_leftovers(tmp_path / "left.csv")
    assert str(copy) == str(plan) and str(plan).startswith("Read the items")
    assert "176.5 in,0,B7" in (tmp_path / "left.csv").read_text()


def test_a_projected_graph_keeps_its_system_and_its_geometry(tmp_path):
    bend = [(500000, 0), (500000, 300), (500400, 300)]
    graph = networkx.MultiDiGraph(crs="epsg:32632")
    graph.add_nodes_from([(1, {"x": 500000, "y": 0}), (2, {"x": 500400, "y": 300})])
    graph.add_edge(1, 2, length=700, geometry=shapely.LineString(bend))
    ipbp.solve(graph, 1, 2, capacity=700, output=tmp_path / "route.geojson")
    layer = json.loads((tmp_path / "route.geojson").read_text())
    assert layer["crs"]["properties"]["name"] == "epsg:32632"
    assert list(map(tuple, layer["features"][0]["geometry"]["coordinates"])) == bend


@pytest.mark.skipif(sys.version_info < (3, 11), reason="it needs tomllib")
def test_options_come_from_a_file_and_keywords_win(tmp_path):
    (tmp_path / "rack.csv").write_text("size,cost\n6000,7\n")
    (tmp_path / "shop.toml").write_text("stock = 'rack.csv'\nkerf = 1\ncolumn.items.size = 'Pituus'\n")
    cuts = [{"Pituus": 3000, "qty": 2}]
    keywords = [{}, {"kerf": 0}, {"capacity": 7000}]
    assert [ipbp.pack(cuts, options=tmp_path / "shop.toml", **own).cost for own in keywords] == [14, 7, 1]


def test_a_workbook_opens_in_openpyxl(tmp_path):
    import openpyxl

    items = [{"name": "=1+1", "length (mm)": 2000, "job": "007"}]
    paths = [tmp_path / "plan.xlsx", tmp_path / "plan.txt"]
    plan = ipbp.pack(items, capacity="6m", bin_name="bar", output=paths, quiet=True)
    book = openpyxl.load_workbook(paths[0])
    assert book.sheetnames == ["Summary", "Shopping list", "Cut list", "Leftovers"]
    assert all(sheet.freeze_panes == "A2" for sheet in book)
    cells = {title.value: cell for title, cell in zip(*book["Cut list"].rows)}
    assert [(cells[title].value, cells[title].data_type) for title in ("item", "size (mm)", "job")] == [
        ("=1+1", "s"),
        (2000, "n"),
        ("007", "s"),
    ]
    assert "1 bar of" in paths[1].read_text()
    assert plan.to_frame()[["name", "job", "bars"]].values.tolist() == [["=1+1", "007", 1]]
    with pytest.raises(ValueError, match="xlsx"):
        plan.save(tmp_path / "plan.pdf")


def test_a_date_in_a_workbook_comes_along_as_that_date(tmp_path):
    import datetime

    import openpyxl

    book = openpyxl.Workbook()
    book.active.append(["length", "due"])
    book.active.append([5, datetime.date(2027, 1, 5)])
    book.save(tmp_path / "order.xlsx")
    plan = ipbp.pack(tmp_path / "order.xlsx", capacity=6, quiet=True)
    assert plan.to_frame()["due"].tolist() == ["2027-01-05"]
