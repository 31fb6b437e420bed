"""networkx's Steiner tree for the trenches, and then `ipbp pack` for the uncut cables.

The arguments are the ipbp binary, its table of stock and its time limit. The job is on standard input.
"""

import json
import subprocess
import sys
import time

import networkx as nx

from query import Answer, print_answer


def solve(streets: list[list[int]], routes: list[list[int]], ipbp: str, stock: str, seconds: str) -> Answer:
    graph = nx.Graph()
    graph.add_edges_from((one, other, {"length": length, "cost": cost}) for one, other, length, cost in streets)
    terminals = sorted({node for ends in routes for node in ends})
    graph = graph.subgraph(nx.node_connected_component(graph, terminals[0])).copy()

    start = time.perf_counter()
    tree = nx.approximation.steiner_tree(graph, terminals, weight="cost")
    lengths = [nx.shortest_path_length(tree, source, target, weight="length") for source, target in routes]
    packed = subprocess.run(
        [ipbp, "pack", "-", "--stock", stock, "--time-limit", seconds, "--format=json", "--quiet"],
        input="size\n" + "".join(f"{length}\n" for length in lengths),
        stdout=subprocess.PIPE,
        text=True,
        check=True,
    )
    cost = json.loads(packed.stdout)["cost"] + round(tree.size(weight="cost"))
    return Answer(cost, 0, time.perf_counter() - start)


if __name__ == "__main__":
    job = json.load(sys.stdin)
    print_answer(solve(job["streets"], job["routes"], *sys.argv[1:]))
