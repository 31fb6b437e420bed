"""The Python package beside networkx's own Dijkstra, across a grid of 100,000 edges."""

import random
import statistics
import time
from collections.abc import Callable

import ipbp
import networkx

SIDE = 224


def seconds(job: Callable[[], object]) -> float:
    start = time.perf_counter()
    job()
    return time.perf_counter() - start


def main() -> None:
    lengths = random.Random(1)
    graph = networkx.convert_node_labels_to_integers(networkx.grid_2d_graph(SIDE, SIDE))
    for _, _, data in graph.edges(data=True):
        data["length"] = 30 + lengths.randint(0, 970) * lengths.randint(200, 1000) // 1000
    last = SIDE * SIDE - 1
    network = ipbp.Network(graph)
    jobs: dict[str, Callable[[], object]] = {
        "networkx's `dijkstra_path`": lambda: networkx.dijkstra_path(graph, 0, last, weight="length"),
        "`ipbp.solve` on the graph": lambda: ipbp.solve(graph, 0, last, capacity=1000).nodes,
        "`ipbp.solve` on an `ipbp.Network`": lambda: ipbp.solve(network, 0, last, capacity=1000).nodes,
    }
    rounds = [[seconds(job) for job in jobs.values()] for _ in range(9)]
    medians = [statistics.median(times) for times in zip(*rounds)]
    print("| call | time | over networkx's |\n| --- | --- | --- |")
    for name, median in zip(jobs, medians):
        print(f"| {name} | {1000 * median:.0f} ms | {median / medians[0]:.2f} |")


if __name__ == "__main__":
    main()
