"""Solving, packing and checking."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from . import _inputs, _native
from ._inputs import NodeNames
from ._options import Options, Path, Reading, as_text, settings, split
from ._options_file import with_file
from ._results import Plan, Verdict, warn

if TYPE_CHECKING:
    from typing_extensions import Unpack

ITEM_COLUMNS = ["size", "quantity", "material", "name"]
STOCK_COLUMNS = ["size", "cost", "quantity", "material", "name"]
ROUTE_COLUMNS = ["from", "to", "max_length", "material", "name"]


class Network:
    """A network that is read once, for many queries. The options for reading are given here.

    `graph` is a networkx or OSMnx graph, a DataFrame or GeoDataFrame, a list of edges, or a path.
    `nodes` is a table of node, x and y. Later changes to the graph are not seen.
    """

    def __init__(
        self, graph: Any, *, nodes: Any = None, quiet: bool = False, **reading: Unpack[Reading]
    ) -> None:
        given, others = split(reading)
        if others:
            raise TypeError(f"{min(others)} is an option of a query, and not of a Network")
        self._input, self._names = _inputs.network(graph, given)
        self._reading = given
        positions = None
        if nodes is not None:
            positions = _inputs.table(nodes, "the nodes", ["node", "x", "y"], {}, self._names)
        rates = _inputs.rates(given.pop("arc_rates"), given) if "arc_rates" in given else None
        self._native = _native.Network(self._input, settings(given), positions, rates)
        warn([] if quiet else self._native.notices(), 1)


class _Job:
    """The keywords of one call, sorted by where they go."""

    def __init__(self, keywords: Mapping[str, Any]) -> None:
        keywords, self.ends = with_file(keywords)
        self.reading, self.options = split(keywords)
        self.tables: dict[str, _native.Input] = {}
        self.is_quiet = self.options.pop("quiet", False)
        self.outputs = {key: self.options.pop(key, None) for key in ("output", "format", "leftovers")}
        self.known: list[str] = []

    def take_stock(self, reading: Mapping[str, Any]) -> None:
        if "stock" in self.options:
            stock = self.options.pop("stock")
            self.tables["stock"] = _inputs.table(stock, "the stock", STOCK_COLUMNS, reading)

    def network(self, graph: Any, source: Any, target: Any) -> Network:
        if not isinstance(graph, Network):
            graph = Network(graph, nodes=self.options.pop("nodes", None), quiet=True, **self.reading)
        elif self.reading or "nodes" in self.options:
            raise ValueError(
                f"give {min(self.reading, default='nodes')} to ipbp.Network, which has read the graph"
            )
        else:
            self.known = graph._native.notices()
        ends = {"source": source, "target": target}
        self.options |= {} if "routes" in self.options else self.ends
        self.options |= {key: graph._names.name(end) for key, end in ends.items() if end is not None}
        if "joints_at" in self.options:
            places = self.options.pop("joints_at")
            self.tables["joints_at"] = _inputs.places(places, graph._reading, graph._names)
        self.take_stock(graph._reading)
        network: Network = graph
        return network

    def finish(self, native: _native.Plan, names: NodeNames) -> Plan:
        plan = Plan(native, names)
        warn([] if self.is_quiet else [notice for notice in plan.notices if notice not in self.known], 2)
        if self.outputs["leftovers"] is not None and plan.reason is None:
            plan.save_leftovers(self.outputs["leftovers"])
        output = self.outputs["output"]
        if output is not None and plan.reason is None:
            for path in output if isinstance(output, list | tuple) else [output]:
                plan.save(path, self.outputs["format"])
        return plan


def solve(graph: Any, source: Any = None, target: Any = None, **options: Unpack[Options]) -> Plan:
    """Chooses a route from `source` to `target`, or each of `routes`, and the bins to cut it from.

    `graph` is a Network, or anything that one is made from. An end is a node, or `(x, y)` for a
    point on the nearest line. The keywords are the options of `ipbp solve`. Bad input raises ValueError, and
    "no plan" is the result's status.
    """
    job = _Job(options)
    network = job.network(graph, source, target)
    if "routes" in job.options:
        routes = job.options.pop("routes")
        job.tables["routes"] = _inputs.table(
            routes, "the routes", ROUTE_COLUMNS, network._reading, network._names
        )
    return job.finish(network._native.solve(as_text(job.options), job.tables), network._names)


def tradeoff(
    graph: Any, source: Any = None, target: Any = None, **options: Unpack[Options]
) -> list[tuple[Plan, bool]]:
    """The shortest route for each cost, cheapest first, each with whether it is proved the shortest.

    The arguments are those of `solve`, for one route. The list is empty if there is no plan.
    """
    job = _Job(options)
    if any(job.outputs.values()):
        raise ValueError("a trade-off has several plans; save the one that you choose")
    network = job.network(graph, source, target)
    found = network._native.tradeoff(as_text(job.options), job.tables)
    if found:
        job.finish(found[0][0], network._names)
    return [(Plan(native, network._names), is_proved) for native, is_proved in found]


def pack(items: Any, **options: Unpack[Options]) -> Plan:
    """Cuts items from equal bins or from a stock.

    `items` is a DataFrame, a path, a mapping of sizes to quantities, or a list of sizes, of
    `(size, quantity)` or of dicts. The keywords are the options of `ipbp pack`.
    """
    job = _Job(options)
    job.take_stock(job.reading)
    table = _inputs.table(items, "the items", ITEM_COLUMNS, job.reading)
    return job.finish(
        _native.pack(table, settings(job.reading), as_text(job.options), job.tables), NodeNames()
    )


def verify(subject: Any, plan: Plan | Mapping[str, Any] | Path) -> Verdict:
    """Rechecks a plan and its certificate against its network or its items, without solving.

    `plan` is a Plan, its dict, or the path of its file.
    """
    if isinstance(plan, Plan):
        text = plan._native.render("json")
    elif isinstance(plan, Mapping):
        text = json.dumps(plan)
    else:
        with open(plan, encoding="utf-8-sig") as file:
            text = file.read()
    match subject, json.loads(text):
        case Network(), _:
            source = subject._input
        case _, {"query": {"command": "solve", "reading": dict(reading)}}:
            source = _inputs.network(subject, reading)[0]
        case _, {"query": {"reading": dict(reading)}}:
            source = _inputs.table(subject, "the items", ITEM_COLUMNS, reading)
        case _:
            source = _inputs.table(subject, "the items", ITEM_COLUMNS, {})
    found = json.loads(_native.verify(source, _native.Input.text("the plan", text)))
    warn(found["notices"], 1)
    return Verdict(
        valid=found["valid"],
        optimal_by_certificate=found["optimal_by_certificate"],
        summary=found["verdict"],
        certified_bound=found["certified_bound"],
        unchecked=found["unchecked"],
    )
