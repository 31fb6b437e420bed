"""PackingSolver on the items on standard input, for the given seconds."""

import json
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
    builder.set_objective(onedimensional.Objective.BinPacking)
    builder.add_bin_type(order["capacity"], copies=quantities.total())
    for size, quantity in quantities.items():
        builder.add_item_type(size, copies=quantity)
    instance, settings = builder.build(), onedimensional.OptimizeParameters()
    settings.verbosity_level = 0
    settings.time_limit = float(sys.argv[1])

    start = time.perf_counter()
    result = onedimensional.optimize(instance, settings)
    seconds = time.perf_counter() - start
    # Some releases have these as methods and some as properties.
    bins, bound = (value() if callable(value) else value for value in (result.solution.number_of_bins, result.bin_packing_bound))
    print(json.dumps({"bins": bins, "bound": bound, "seconds": seconds}))


if __name__ == "__main__":
    main()
