"""Measure how closely `scan` keeps to `time_limit`, on frames that it would spend longer on.

python benchmarks/time_limit.py
"""

import statistics
import time

from skbarcode_tv import scan
from skbarcode_tv._simulator import clutter, simulate

LIMITS_S = (0.05, 0.1, 0.25, 0.5)


def seconds(image, limit_s):
    start = time.perf_counter()
    scan(image, time_limit=limit_s)
    return time.perf_counter() - start


def main() -> None:
    images = [simulate(seed, blur=("gauss", 1.5)).image for seed in range(8)]
    images += [clutter(seed) for seed in range(8)]
    # The first pass also loads the compiled code, which no limit can interrupt.
    unlimited = [min(seconds(image, None), seconds(image, None)) for image in images]
    print("| limit | longer frames | median time ÷ limit | worst |\n" + "| --- " * 4 + "|")
    for limit_s in LIMITS_S:
        slow = [image for image, s in zip(images, unlimited, strict=True) if s > 1.2 * limit_s]
        if shares := [seconds(image, limit_s) / limit_s for image in slow]:
            median, worst = statistics.median(shares), max(shares)
            print(f"| {limit_s} s | {len(shares)} | {median:.2f} | {worst:.2f} |")


if __name__ == "__main__":
    main()
