"""CP-SAT on a unit flow, with a variable for each pair of a loaded arc and a bin."""

import math

from ortools.sat.python import cp_model

from query import Answer, Query, run_exact, supply, surplus

MOST_VARIABLES = 400_000

# CP-SAT needs this many workers for its full portfolio, and does better with it even on two cores.
WORKERS = 8


def solve(query: Query, bound: int, bins: int, seconds: float) -> Answer:
    slots = range(bins - 1)
    if len(query.arcs) * len(slots) > MOST_VARIABLES:
        return Answer(bins, bound, seconds)
    model = cp_model.CpModel()
    weighted = cp_model.LinearExpr.weighted_sum
    on_path = [model.new_bool_var(f"arc {position}") for position in range(len(query.arcs))]
    is_open = [model.new_bool_var(f"bin {slot}") for slot in slots]
    count = cp_model.LinearExpr.sum(is_open)

    for node, terms in surplus(query).items():
        model.add(weighted([on_path[position] for position, _ in terms], [sign for _, sign in terms]) == supply(query, node))
    if query.limit is not None:
        model.add(weighted(on_path, [arc.length for arc in query.arcs]) <= query.limit)

    loaded = [position for position, arc in enumerate(query.arcs) if arc.load > 0]
    holds = [[model.new_bool_var("") for _ in loaded] for _ in slots]
    for column, position in enumerate(loaded):
        model.add_exactly_one([row[column] for row in holds] + [on_path[position].negated()])
    for row, bin_is_open in zip(holds, is_open):
        model.add(weighted(row, [query.arcs[position].load for position in loaded]) <= query.capacity * bin_is_open)
    for earlier, later in zip(is_open, is_open[1:]):
        model.add_implication(later, earlier)
    model.add(weighted(on_path, [arc.load for arc in query.arcs]) <= query.capacity * count)
    model.add(count >= bound)
    model.minimize(count)

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = WORKERS
    status = solver.solve(model)
    if status == cp_model.INFEASIBLE:
        return Answer(bins, bins, solver.wall_time)
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        bins = round(solver.objective_value)
    return Answer(bins, max(bound, math.ceil(solver.best_objective_bound - 1e-6)), solver.wall_time)


if __name__ == "__main__":
    run_exact(solve)
