"""HiGHS on a MIP of a whole job: routes, joints at nodes, priced drums and priced streets.

Each route is a unit flow through copies of the network, one copy for each piece. Going from one copy
to the next is a joint. Each piece goes on a drum, and a drum is known by its first piece.
"""

import json
import math
import sys
import time
from collections import defaultdict
from dataclasses import dataclass

import highspy
import networkx as nx

from query import Answer, print_answer

Terms = list[tuple[int, float]]


@dataclass(frozen=True)
class Job:
    """All quantities are integers. Streets are two-way, and each is (one end, the other, length, cost)."""

    streets: list[tuple[int, int, int, int]]
    routes: list[tuple[int, int]]
    drums: list[tuple[int, int]]
    joint_cost: int | None
    """None says that each route is one piece."""
    known_cost: int
    """The cost of the plain method's plan. The model asks for a cheaper one."""


class Model:
    def __init__(self) -> None:
        self.highs = highspy.Highs()
        self.highs.setOptionValue("output_flag", False)
        self.objective: Terms = []

    def column(self, cost: float = 0, most: float = 1, is_whole: bool = True) -> int:
        self.highs.addCol(cost, 0, most, 0, [], [])
        column = int(self.highs.getNumCol()) - 1
        if is_whole:
            self.highs.changeColIntegrality(column, highspy.HighsVarType.kInteger)
        if cost:
            self.objective.append((column, cost))
        return column

    def row(self, least: float, terms: Terms, most: float) -> None:
        self.highs.addRow(least, most, len(terms), [column for column, _ in terms], [factor for _, factor in terms])


def add_route(model: Model, job: Job, ends: tuple[int, int], arcs: list[tuple[int, int, int]], pieces: int, dug: dict[int, int]) -> list[Terms]:
    """`arcs` are (tail, head, street). Returns the length of each piece."""
    source, target = ends
    surplus: dict[tuple[int, int], Terms] = defaultdict(list)
    lengths: list[Terms] = [[] for _ in range(pieces)]
    uses: dict[int, Terms] = defaultdict(list)
    for piece in range(pieces):
        for tail, head, street in arcs:
            column = model.column()
            surplus[piece, tail].append((column, 1))
            surplus[piece, head].append((column, -1))
            lengths[piece].append((column, job.streets[street][2]))
            uses[street].append((column, 1))
        for node in {node for arc in arcs for node in arc[:2]} if piece > 0 else ():
            column = model.column(0 if node == target else job.joint_cost or 0)
            surplus[piece - 1, node].append((column, 1))
            surplus[piece, node].append((column, -1))
    for place, terms in surplus.items():
        supply = int(place == (0, source)) - int(place == (pieces - 1, target))
        model.row(supply, terms, supply)
    for street, terms in uses.items():
        if street in dug:
            model.row(-math.inf, [*terms, (dug[street], -1)], 0)
    return lengths


def add_drums(model: Model, job: Job, pieces: list[Terms]) -> None:
    largest = max(size for size, _ in job.drums)
    contents: list[Terms] = [[] for _ in pieces]
    for piece, length in enumerate(pieces):
        chosen = [model.column() for _ in range(piece + 1)]
        amounts = [model.column(most=largest, is_whole=False) for _ in chosen]
        model.row(0, [(column, 1) for column in chosen], 1)
        model.row(0, [*length, *((amount, -1) for amount in amounts)], 0)
        for drum, (column, amount) in enumerate(zip(chosen, amounts)):
            model.row(-math.inf, [(amount, 1), (column, -largest)], 0)
            contents[drum].append((amount, 1))
    for terms in contents:
        bought = [(model.column(cost), size) for size, cost in job.drums]
        model.row(0, [(column, 1) for column, _ in bought], 1)
        model.row(-math.inf, [*terms, *((column, -size) for column, size in bought)], 0)


def solve(job: Job, seconds: float) -> Answer:
    """Only the solver's time is counted. Each route gets only the streets and pieces that a cheaper plan could use."""
    graph = nx.Graph()
    graph.add_weighted_edges_from(street[:3] for street in job.streets)
    distances = {node: nx.single_source_dijkstra_path_length(graph, node) for ends in job.routes for node in ends}
    shortest = [distances[source][target] for source, target in job.routes]
    rate, largest = min(cost / size for size, cost in job.drums), max(size for size, _ in job.drums)
    forced_joints = [math.ceil(length / largest) - 1 for length in shortest]
    bound = rate * sum(shortest) + (job.joint_cost or 0) * sum(forced_joints)
    spare = job.known_cost - 1 - bound
    if spare < 0:
        return Answer(job.known_cost, job.known_cost, 0.0)

    model = Model()
    dug = {street: model.column(cost) for street, (*_, cost) in enumerate(job.streets) if cost}
    both_ways = [(*ends, street) for street, (one, other, *_) in enumerate(job.streets) for ends in ((one, other), (other, one))]
    pieces: list[Terms] = []
    for (source, target), length, joints in zip(job.routes, shortest, forced_joints):
        longest = length + spare / rate if job.joint_cost else largest
        before, after = distances[source], distances[target]
        arcs = [arc for arc in both_ways if before.get(arc[0], math.inf) + job.streets[arc[2]][2] + after.get(arc[1], math.inf) <= longest]
        most_pieces = 1 + joints + int(spare // job.joint_cost) if job.joint_cost else 1
        pieces += add_route(model, job, (source, target), arcs, most_pieces, dug)
    add_drums(model, job, pieces)
    model.row(0, model.objective, job.known_cost - 1)
    model.highs.setOptionValue("time_limit", seconds)
    model.highs.setOptionValue("mip_rel_gap", 0.0)

    start = time.perf_counter()
    model.highs.run()
    spent, info, cost = time.perf_counter() - start, model.highs.getInfo(), job.known_cost
    if model.highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return Answer(cost, cost, spent)
    if info.primal_solution_status == highspy.kSolutionStatusFeasible:
        cost = round(info.objective_function_value)
    return Answer(cost, math.ceil(max(bound, min(cost, info.mip_dual_bound)) - 1e-3), spent)


if __name__ == "__main__":
    print_answer(solve(Job(**json.load(sys.stdin)), float(sys.argv[1])))
