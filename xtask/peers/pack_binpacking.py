"""PyPI's binpacking on the items on standard input."""

import json
import sys
import time

import binpacking


def main() -> None:
    order = json.load(sys.stdin)
    sizes = [size for size, quantity in order["items"] for _ in range(quantity)]
    start = time.perf_counter()
    bins = binpacking.to_constant_volume(sizes, order["capacity"])
    print(json.dumps({"bins": len(bins), "bound": 0, "seconds": time.perf_counter() - start}))


if __name__ == "__main__":
    main()
