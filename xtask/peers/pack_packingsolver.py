"""PackingSolver on the items on standard input, with a capacity or a stock, for the given seconds."""

import json
import math
import sys
import time
from collections import Counter

from packingsolver import onedimensional


def main() -> None:
    order = json.load(sys.stdin)
    quantities: Counter[int] = Counter()
    for size, quantity in order["items"]:
        quantities[size] += quantity
    builder = onedimensional.InstanceBuilder()
    has_stock = "stock" in order
    objectives = onedimensional.Objective
    builder.set_objective(objectives.VariableSizedBinPacking if has_stock else objectives.BinPacking)
    for size, cost, copies in order["stock"] if has_stock else [(order["capacity"], None, None)]:
        builder.add_bin_type(size, cost=cost, copies=copies or quantities.total())
    for size, quantity in quantities.items():
        builder.add_item_type(size, copies=quantity)
    instance, settings = builder.build(), onedimensional.OptimizeParameters()
    settings.verbosity_level = 0
    settings.time_limit = float(sys.argv[1])

    start = time.perf_counter()
    result = onedimensional.optimize(instance, settings)
    seconds = time.perf_counter() - start
    # Some releases have these as methods and some as properties.
    figures = (
        (result.solution.cost, result.variable_sized_bin_packing_bound)
        if has_stock
        else (result.solution.number_of_bins, result.bin_packing_bound)
    )
    cost, bound, is_complete = (value() if callable(value) else value for value in (*figures, result.solution.full))
    bins = round(cost) if is_complete else 2**63
    print(json.dumps({"bins": bins, "bound": math.ceil(bound - 1e-4), "seconds": seconds}))


if __name__ == "__main__":
    main()
