"""A program written against the release at commit 0dc144c. It stands for users' programs, so
never change it: if it no longer passes, the change that did that is a break."""

from fractions import Fraction
from pathlib import Path

import ipbp
import networkx
import pandas
import pytest

STORED = Path(__file__).resolve().parents[3] / "fixtures/stored/0dc144c"
EDGES = [("a", "b", 300), ("b", "c", 300), ("c", "d", 400)]

pytestmark = pytest.mark.filterwarnings("ignore::ipbp.Notice")


def test_one_route(tmp_path: Path) -> None:
    graph = networkx.Graph()
    graph.add_weighted_edges_from(EDGES, "length")
    plan: ipbp.Plan = ipbp.solve(graph, source="d", target="a", capacity=700, max_length=Fraction(1000))
    assert (plan.status, plan.reason) == ("optimal", None)
    assert (plan.bin_count, plan.cost, plan.lower_bound, plan.nodes) == (2, 2, 2, ["d", "c", "b", "a"])
    assert "2 bins" in str(plan) and plan.to_dict()["path"]["length"] == 1000
    plan.save(tmp_path / "plan", format="json")
    for form in (plan, plan.to_dict(), tmp_path / "plan"):
        verdict: ipbp.Verdict = ipbp.verify(graph, form)
        assert verdict and verdict.valid and verdict.optimal_by_certificate
        assert (verdict.certified_bound, verdict.summary) == (2, str(verdict)) and "seed" in verdict.unchecked
    found = ipbp.tradeoff(EDGES, "a", "d", capacity=700)
    assert [(plan.bin_count, is_proved) for plan, is_proved in found] == [(2, True)]
    assert ipbp.solve(EDGES, "d", "a", capacity=700).status == "infeasible"
    with pytest.raises(ValueError):
        ipbp.solve(EDGES, "a", "nowhere", capacity=700)


def test_many_routes_with_joints() -> None:
    network = ipbp.Network(pandas.DataFrame(EDGES, columns=["from", "to", "length"]), undirected=True)
    routes, stock = [("a", "d"), ("b", "a", 300)], [(720, 7), (410, 5, 2)]
    rules = {"allowance": "1%", "kerf": 0.1, "trim": 1, "oversize": "skip", "algorithm": "auto"}
    search = {"time_limit": 60, "memory_limit": 512, "threads": 1, "seed": 1, "no_polish": True}
    plan = ipbp.solve(network, routes=routes, stock=stock, joint_cost=2, explain=True, **rules, **search)
    assert (plan.cost, plan.nodes, plan.routes) == (16, None, [["a", "b", "c", "d"], ["b", "a"]])
    assert {"bin", "stock", "route", "piece", "from", "to", "load"} <= set(plan.to_frame().columns)
    assert ipbp.solve(network, routes=routes, stock=stock, no_joints=True).status == "infeasible"


def test_a_cut_list(tmp_path: Path) -> None:
    items = [(3500, 2, "tube", "post"), (2500, 1, "tube", "rail")]
    cuts = ipbp.pack(items, stock=[(6000, 10), (4000, 6, 3)], min_offcut=100, quiet=True)
    assert cuts.cost == 16 and ipbp.verify(items, cuts) and isinstance(cuts.notices, list)
    cuts.save_leftovers(tmp_path / "rest.csv")
    assert ipbp.pack({500: 1}, stock=tmp_path / "rest.csv").cost == 0
    assert issubclass(ipbp.Notice, UserWarning) and isinstance(ipbp.__version__, str)


def test_a_stored_plan() -> None:
    assert ipbp.verify(STORED / "grid.csv", STORED / "routes-joints.plan.json").valid
