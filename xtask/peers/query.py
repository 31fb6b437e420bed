"""A query as `cargo xtask bench solve` hands it to a peer, and the start that both exact peers get."""

import json
import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

import networkx as nx


class Arc(NamedTuple):
    tail: int
    head: int
    length: int
    load: int


@dataclass(frozen=True)
class Query:
    """All quantities are integers, and every arc fits a bin."""

    arcs: list[Arc]
    source: int
    target: int
    capacity: int
    limit: int | None


class Answer(NamedTuple):
    bins: int
    bound: int
    seconds: float


Measure = Callable[[Arc], int]
Model = Callable[[Query, int, int, float], Answer]


def read_query() -> Query:
    fields = json.load(sys.stdin)
    return Query(**{**fields, "arcs": [Arc(*arc) for arc in fields["arcs"]]})


def print_answer(answer: Answer) -> None:
    print(json.dumps(answer._asdict()))


def first_fit_decreasing(loads: Iterable[int], capacity: int) -> int:
    rooms: list[int] = []
    for load in sorted(filter(None, loads), reverse=True):
        for number, room in enumerate(rooms):
            if load <= room:
                rooms[number] -= load
                break
        else:
            rooms.append(capacity - load)
    return len(rooms)


def graph_of(query: Query, measure: Measure) -> nx.DiGraph:
    """Of parallel arcs, it keeps the least."""
    graph = nx.DiGraph()
    graph.add_nodes_from([query.source, query.target])
    for arc in sorted(query.arcs, key=measure, reverse=True):
        graph.add_edge(arc.tail, arc.head, weight=measure(arc), arc=arc)
    return graph


def least_path(query: Query, graph: nx.DiGraph) -> list[Arc]:
    nodes = nx.shortest_path(graph, query.source, query.target, weight="weight")
    return [graph.edges[ends]["arc"] for ends in nx.utils.pairwise(nodes)]


def narrowed(query: Query, measure: Measure, most: int) -> Query:
    """Keeps the arcs of the walks that measure at most `most`."""
    graph = graph_of(query, measure)
    before = nx.single_source_dijkstra_path_length(graph, query.source, cutoff=most)
    after = nx.single_source_dijkstra_path_length(graph.reverse(copy=False), query.target, cutoff=most)

    def is_useful(arc: Arc) -> bool:
        if arc.tail in (arc.head, query.target) or arc.head == query.source:
            return False
        return bool(before.get(arc.tail, most + 1) + measure(arc) + after.get(arc.head, most + 1) <= most)

    return replace(query, arcs=list(filter(is_useful, query.arcs)))


def surplus(query: Query) -> dict[int, list[tuple[int, int]]]:
    """For each node, its arcs' positions, with +1 for those that leave and -1 for those that enter."""
    terms: dict[int, list[tuple[int, int]]] = {}
    for position, arc in enumerate(query.arcs):
        terms.setdefault(arc.tail, []).append((position, 1))
        terms.setdefault(arc.head, []).append((position, -1))
    return terms


def supply(query: Query, node: int) -> int:
    return int(node == query.source) - int(node == query.target)


def run_exact(model: Model) -> None:
    """Asks `model` for a plan that beats the shortest path, on the arcs that such a plan can use.

    The model gets the query, the volume bound, the shortest path's bins and its seconds.
    Only its solver's time is counted: not reading, not this start, not building the model.
    """
    query, seconds = read_query(), float(sys.argv[1])
    shortest = least_path(query, graph_of(query, lambda arc: arc.length))
    lightest = least_path(query, graph_of(query, lambda arc: arc.load))
    bins = first_fit_decreasing((arc.load for arc in shortest), query.capacity)
    bound = -(-sum(arc.load for arc in lightest) // query.capacity)
    query = narrowed(query, lambda arc: arc.load, (bins - 1) * query.capacity) if bound < bins else replace(query, arcs=[])
    if query.limit is not None:
        query = narrowed(query, lambda arc: arc.length, query.limit)
    print_answer(model(query, bound, bins, seconds) if query.arcs else Answer(bins, bins, 0.0))
