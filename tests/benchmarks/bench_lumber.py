"""The lumber adapter beside the plain rules, and its time per board. The boards are synthetic.

python -m tests.benchmarks.bench_lumber [--seeds 5]
"""

import argparse
from statistics import mean

import numpy as np

import cutline
from tests.benchmarks.bench_paper import EXAMPLES, load, timing

JOB = EXAMPLES / "lumber/job.toml"
CLEAR_WOOD = {"classes": {name: {} for name in "ABCDE"}}
"""With no defect allowed in any class, first fit cuts them all out and fills the gaps."""
METHODS = {
    "defects out, longest first": ("first fit", CLEAR_WOOD),
    "by class, longest first": ("first fit", {}),
    "exact, value": ("value", {}),
    "exact, bill": ("bill", {}),
}


def compare(title, seeds, changes, methods):
    print(title)
    for name in methods:
        method, own = METHODS[name]
        results = [cutline.run(load(JOB, seed, method, changes | own)) for seed in seeds]
        value = mean(r.job.values(r.problem) @ list(r.made.values()) for r in results)
        share = mean(r.job.adapter.summary(r)["yield"] for r in results)
        print(f"  {name:27} value {value:7.1f}, yield {share:5.1%}, {timing(results)}")
    print(f"  {'bound':27} value {mean(r.summary['value_bound'] for r in results):7.1f}")


def thirty_parts(boards, quantities):
    """Boards of 5 m, and 30 parts of different lengths with random classes on their faces."""
    random, bill = np.random.default_rng(0), []
    for length in sorted(random.choice(np.arange(300, 2400, 10), 30, replace=False).tolist()):
        classes = random.choice(list("ABCDE"), 4).tolist()
        part = {"name": f"P{length}", "length": length}
        part |= {"value": round(length / 1000 * random.uniform(4, 8), 1)}
        part |= dict(zip(("top", "right", "bottom", "left"), classes, strict=True))
        wanted = max(1, int(boards * random.uniform(0.05, 0.25)))
        bill.append(part | ({"quantity": wanted} if quantities else {}))
    listed = [{"name": number, "length": 5000} for number in range(boards)]
    return {"cutting_bill": bill, "timber.boards": listed}


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("--seeds", type=int, default=5)
    chosen = range(parser.parse_args().seeds)
    compare("The example: 100 boards, 14 parts", chosen, {}, METHODS)
    compare("The example with twice the defects", chosen, {"generate.density": 16}, METHODS)
    exact = ["exact, value", "exact, bill"]
    compare("300 boards of 5 m, 30 parts", chosen[:3], thirty_parts(300, True), exact)
    compare("The same without quantities", chosen[:3], thirty_parts(300, False), exact[:1])
    compare("12 boards, 1 or 2 of each of 30 parts", chosen, thirty_parts(12, True), exact)
