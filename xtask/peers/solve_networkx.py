"""networkx's shortest path, then first-fit decreasing.

With one argument it answers a query on standard input. With FILE FROM TO CAPACITY it does the
whole job on a CSV file of from, to and length, as a user's script would.
"""

import csv
import sys
import time

import networkx as nx

from query import Answer, first_fit_decreasing, graph_of, least_path, print_answer, read_query


def answer_query() -> Answer:
    query = read_query()
    graph = graph_of(query, lambda arc: arc.length)
    start = time.perf_counter()
    loads = [arc.load for arc in least_path(query, graph)]
    bins = first_fit_decreasing(loads, query.capacity)
    is_lightest = all(arc.load == arc.length for arc in query.arcs)
    return Answer(bins, -(-sum(loads) // query.capacity) if is_lightest else 0, time.perf_counter() - start)


def answer_file(file: str, source: str, target: str, capacity: str) -> Answer:
    start = time.perf_counter()
    with open(file, encoding="utf-8") as lines:
        rows = csv.reader(lines)
        next(rows)
        graph = nx.DiGraph()
        graph.add_weighted_edges_from((tail, head, int(length)) for tail, head, length in rows)
    nodes = nx.shortest_path(graph, source, target, weight="weight")
    loads = [graph.edges[ends]["weight"] for ends in nx.utils.pairwise(nodes)]
    bins = first_fit_decreasing(loads, int(capacity))
    return Answer(bins, -(-sum(loads) // int(capacity)), time.perf_counter() - start)


if __name__ == "__main__":
    print_answer(answer_file(*sys.argv[1:]) if len(sys.argv) > 2 else answer_query())
