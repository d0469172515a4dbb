"""Solve the plate reference cases, beside PackingSolver if it is installed.

    python -m tests.benchmarks.bench_plate DATA_FOLDER [--packingsolver PYTHON]

The folder holds `reference.csv` (instance, optimum, packingsolver_5s) and each instance's CSV
files. PYTHON is an interpreter that has `packingsolver`; by default this one is tried.

Measured on one core of an AMD EPYC with Python 3.11, against PackingSolver 0.1.1233 with 5 s:

    instances                                      cases  slowest  better  equal
    Carnieri et al. (1993), one defect                 8  0.005 s       4      4
    Afsharian et al. (2014), one defect                8   0.06 s       4      4
    the same, 2 to 4 defects, up to 225 x 100         14   0.62 s       9      5
    the same, 2 to 4 defects, 300 x 300, 450 x 200     6    1.5 s       4      2
    Beasley (1985) gcut1 to gcut12, no defect         12  0.007 s
    gcut13                                             1    1.1 s

No case took more than 205 MB. The Carnieri cases take 1% to 6% of PackingSolver's time.
PackingSolver needs Python 3.12.

Table 4 of Neidlein et al. (2008) has x and y swapped: as printed, some defects lie off the plate.
Read the other way, cases 2, 3 and 4 have optima of 166, 166 and 164. These are above the 160, 162
and 160 of its Table 7.
"""

import argparse
import csv
import importlib.util
import json
import resource
import subprocess
import sys
from pathlib import Path

from cutline_solvers.plate import read_csv, solve

LIMIT = 5
RIVAL = """
import json, sys
import packingsolver.rectangleguillotine as ps

builder = ps.InstanceBuilder()
builder.set_objective(ps.Objective.Knapsack)
readers = builder.read_item_types, builder.read_bin_types, builder.read_defects
for read, path in zip(readers, sys.argv[2:]):
    read(path)
builder.set_item_types_infinite_copies()
builder.set_item_types_oriented()
builder.set_number_of_stages_unlimited()
builder.set_cut_through_defects(True)
parameters = ps.OptimizeParameters()
parameters.time_limit, parameters.verbosity_level = float(sys.argv[1]), 0
output = ps.optimize(builder.build(), parameters)
print(json.dumps([output.solution.profit(), output.is_proven_optimal(), output.time]))
"""


def allowed_seconds(name, plate):
    if name.startswith("carnieri"):
        return 0.1
    return {0: 5, 1: 2}.get(len(plate.defects), 10)


def run_rival(python, files):
    command = [python, "-c", RIVAL, str(LIMIT), *map(str, files)]
    return json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    installed = importlib.util.find_spec("packingsolver")
    parser.add_argument("--packingsolver", default=sys.executable if installed else None)
    parser.add_argument("--only", default="", help="a part of the instances' names")
    options = parser.parse_args()
    misses = []
    for row in csv.DictReader((options.data / "reference.csv").read_text().splitlines()):
        name = row["instance"]
        if options.only not in name:
            continue
        files = [options.data / f"{name}_{kind}.csv" for kind in ("items", "bins", "defects")]
        files = [file for file in files if file.exists()]
        plate = read_csv(*files)
        result = limited = solve(plate, time_limit=LIMIT)
        if row["optimum"] and not limited.proven_optimal:
            result = solve(plate)
        if row["optimum"] and (result.value != int(row["optimum"]) or not result.proven_optimal):
            misses.append(f"{name}: the optimum is not reached and proven")
        if (row["optimum"] or len(plate.defects) < 2) and result.seconds > allowed_seconds(
            name, plate
        ):
            misses.append(f"{name}: too slow")
        if limited.value < int(row["packingsolver_5s"] or 0):
            misses.append(f"{name}: below PackingSolver")
        line = f"{name:26} {int(result.value):8} gap {result.gap_percent:4.2f}%"
        line += f" {result.seconds:6.3f} s | listed {row['packingsolver_5s'] or '-':>6}"
        if options.packingsolver:
            value, proven, seconds = run_rival(options.packingsolver, files)
            line += (
                f" | PackingSolver {value:8.0f} {'proven' if proven else 'open':6} {seconds:6.3f} s"
            )
            line += f", value x{limited.value / value:.3f}, time x{limited.seconds / seconds:.3f}"
        print(line, flush=True)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"peak memory {megabytes:.0f} MB")
    if megabytes > 2048:
        misses.append("more than 2 GB")
    print("\n".join(misses) or "every target is met")
    return bool(misses)


if __name__ == "__main__":
    sys.exit(main())
