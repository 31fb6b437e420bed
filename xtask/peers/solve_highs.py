"""HiGHS on a unit flow, joined to Valério de Carvalho's arc-flow model of the bins."""

import math
import time
from collections import Counter, defaultdict

import highspy

from query import Answer, Query, run_exact, supply, surplus

MOST_PLACEMENTS = 400_000

Terms = list[tuple[int, float]]


def placements(query: Query) -> list[tuple[int, int]] | None:
    """The (offset, load) pairs of bins that are filled largest load first. None if they are too many."""
    offsets = {0}
    found: list[tuple[int, int]] = []
    for load, copies in sorted(Counter(arc.load for arc in query.arcs if arc.load).items(), reverse=True):
        room = query.capacity - load
        starts = {start for offset in offsets for start in range(offset, min(room, offset + (copies - 1) * load) + 1, load)}
        offsets.update(start + load for start in starts)
        found.extend((start, load) for start in sorted(starts))
        if len(found) > MOST_PLACEMENTS:
            return None
    return found


def solve(query: Query, bound: int, bins: int, seconds: float) -> Answer:
    pieces = placements(query)
    if pieces is None:
        return Answer(bins, bound, seconds)
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("time_limit", seconds)

    def add_column(cost: float, most: float) -> int:
        highs.addCol(cost, 0, most, 0, [], [])
        column = int(highs.getNumCol()) - 1
        highs.changeColIntegrality(column, highspy.HighsVarType.kInteger)
        return column

    def add_row(least: float, terms: Terms, most: float) -> None:
        highs.addRow(least, most, len(terms), [column for column, _ in terms], [factor for _, factor in terms])

    spare_places: dict[int, Terms] = defaultdict(list)
    bins_ending_at: dict[int, Terms] = defaultdict(list)
    for arc in query.arcs:
        spare_places[arc.load].append((add_column(0, 1), -1))
    for offset, load in pieces:
        column = add_column(offset == 0, bins)
        spare_places[load].append((column, 1))
        bins_ending_at[offset].append((column, -1))
        bins_ending_at[offset + load].append((column, 1))

    for node, signs in surplus(query).items():
        add_row(supply(query, node), list(signs), supply(query, node))
    if query.limit is not None:
        add_row(0, [(position, arc.length / max(query.limit, 1)) for position, arc in enumerate(query.arcs)], min(query.limit, 1))
    add_row(1 - bins, bins_ending_at.pop(0, []), -bound)
    spare_places.pop(0, None)
    for terms in [*bins_ending_at.values(), *spare_places.values()]:
        add_row(0, terms, math.inf)

    start = time.perf_counter()
    highs.run()
    spent, info = time.perf_counter() - start, highs.getInfo()
    if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return Answer(bins, bins, spent)
    if info.primal_solution_status == highspy.kSolutionStatusFeasible:
        bins = round(info.objective_function_value)
    return Answer(bins, math.ceil(max(bound, min(bins, info.mip_dual_bound)) - 1e-6), spent)


if __name__ == "__main__":
    run_exact(solve)
