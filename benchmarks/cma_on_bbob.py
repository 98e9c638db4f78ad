"""Does `ipop-cma-es` need about as many evaluations as `cma-es`, the reference?

    python -m benchmarks.cma_on_bbob [DIMENSION] [SEEDS]

For each BBOB function, it takes the hardest of the targets 1e2, 1e1, ..., 1e-8 that both methods
reach in half of their runs, and divides their expected running times. The budget is 2,000 D.
"""

import sys
import tempfile

import numpy as np
import pandas as pd

import formicary

TARGETS = 10.0 ** np.arange(-8, 3)
METHODS = ("ipop-cma-es", "cma-es")


def running_time(runs: pd.DataFrame, target: float) -> float:
    """ERT, from the traces; NaN unless half of the runs reach the target."""
    spent, successes = 0, 0
    for counts, best, optimum in runs[["trace_evaluations", "trace_best", "optimum"]].to_numpy():
        reached = best - optimum <= target
        spent += counts[reached.argmax()] if reached.any() else counts[-1]
        successes += reached.any()
    return spent / successes if 2 * successes >= len(runs) else np.nan


def ratio(runs: pd.DataFrame) -> float:
    ours, theirs = (runs[runs["algorithm"] == method] for method in METHODS)
    ratios = (running_time(ours, target) / running_time(theirs, target) for target in TARGETS)
    return next((found for found in ratios if np.isfinite(found)), np.nan)


def main(dimension: int = 5, seeds: int = 8) -> None:
    job = {"algorithms": METHODS, "functions": "bbob", "dimensions": dimension, "seeds": seeds}
    with tempfile.TemporaryDirectory() as folder:
        runs = formicary.run(job | {"stop": {"evaluations": "2000*D"}}, folder, 0, report=False)
    ratios = pd.Series({name: ratio(rows) for name, rows in runs.groupby("function", sort=False)})
    print(ratios.round(2).to_string())
    print(f"geometric mean {np.exp(np.log(ratios).mean()):.2f}; the goal is 1.3 at most")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
