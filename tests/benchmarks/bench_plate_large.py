"""Time, memory and gap on synthetic plates, from a usual size up to the stated limits.

python -m tests.benchmarks.bench_plate_large [--time-limit S]

Measured on one core of an AMD EPYC with Python 3.11, with a time limit of 10 s:

    plate            products  defects  pieces     gap    solve  write  peak memory
    2,440 x 1,220          10        3      12  proven  < 0.1 s  0.2 s       137 MB
    6,000 x 3,210          20        5      30    0.5%   10.0 s  0.2 s       229 MB
    6,000 x 3,210         100       30      92    7.9%   10.1 s  0.2 s       281 MB
    60,000 x 32,100     1,000    1,000     515     32%   10.4 s  0.4 s       243 MB
    316 x 316               1        1  99,456  proven    1.5 s  4.6 s       638 MB
"""

import argparse
import random
import resource
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor

from cutline_solvers.plate import Defect, Plate, Product, solve

# length, width, products, their smallest and largest side, defects
CASES = (
    (2440, 1220, 10, 150, 900, 3),
    (6000, 3210, 20, 400, 2000, 5),
    (6000, 3210, 100, 200, 2000, 30),
    (60_000, 32_100, 1000, 1000, 9000, 1000),
    (316, 316, 1, 1, 1, 1),
)


def measure(case, seconds):
    length, width, count, least, most, defects = case
    draw = random.Random(1)
    sides = [(draw.randint(least, most), draw.randint(least, most)) for _ in range(count)]
    spots = [Defect(draw.randrange(length), draw.randrange(width), 20, 20) for _ in range(defects)]
    products = [Product(str(n), *size) for n, size in enumerate(sides)]
    result = solve(Plate(length, width, products, spots, kerf=3 * (least > 1)), time_limit=seconds)
    started = time.perf_counter()
    with tempfile.TemporaryDirectory() as folder:
        result.write(folder)
    return (
        f"{length} x {width}, {count} products, {defects} defects: {len(result.pieces)} pieces,"
        f" gap {result.gap_percent:.2f}%, solved in {result.seconds:.1f} s,"
        f" written in {time.perf_counter() - started:.1f} s,"
        f" {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB"
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time-limit", type=float, default=10)
    seconds = parser.parse_args().time_limit
    for case in CASES:
        with ProcessPoolExecutor(1) as fresh:  # so that each case has its own peak memory
            print(fresh.submit(measure, case, seconds).result(), flush=True)


if __name__ == "__main__":
    main()
