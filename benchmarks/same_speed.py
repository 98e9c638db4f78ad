"""Are the methods as fast as in another commit? Times 25 seeds of each in 2, 10 and 30-D.

    python -m benchmarks.same_speed OLD [NEW] [--methods pso de] [--rounds 30]

OLD and NEW are Git revisions; NEW defaults to the working tree. The two take turns at short
rounds on Rastrigin, metering included. The median ratio of processor times over the pairs of
rounds counts: on a shared machine, the fastest round of each swings by a third.
The exit status is 1 if a method lost over 5% of its speed.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median

from formicary.algorithms import ALGORITHMS, Sequential

from .same_bits import ROOT, _export

DIMENSIONS, RUNS, LEAST_SPEED = (2, 10, 30), 25, 0.95
ROUND_SECONDS, LEAST_EVALUATIONS = 0.01, 1000

# Each commit runs this in a process of its own, and answers one request a line.
SCRIPT = """
import sys
from benchmarks.tools import ours
for request in sys.stdin:
    method, *sizes = request.split()
    print(ours(method, *map(int, sizes)), flush=True)
"""

Timer = Callable[[str, int, int, int], float]


@contextmanager
def timer(revision: str | None) -> Iterator[Timer]:
    """A function that gives this commit's processor seconds for one evaluation."""
    with tempfile.TemporaryDirectory() as folder:
        source = ROOT if revision is None else _export(revision, Path(folder, "source"))
        with subprocess.Popen(
            [sys.executable, "-c", SCRIPT],
            cwd=source,
            env=os.environ | {"PYTHONPATH": str(source)},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        ) as process:

            def seconds(method: str, dimension: int, runs: int, evaluations: int) -> float:
                assert process.stdout
                print(method, dimension, runs, evaluations, file=process.stdin, flush=True)
                if not (answer := process.stdout.readline()):
                    sys.exit(f"{revision or 'the working tree'} could not run {method}")
                return float(answer)

            yield seconds


def speed(old: Timer, new: Timer, method: str, dimension: int, rounds: int) -> float:
    """The new speed as a multiple of the old."""
    runs = 1 if issubclass(ALGORITHMS[method], Sequential) else RUNS
    guess = min(side(method, dimension, runs, LEAST_EVALUATIONS) for side in (old, new))
    evaluations = max(int(ROUND_SECONDS / guess / runs), LEAST_EVALUATIONS)
    times: dict[Timer, list[float]] = {old: [], new: []}
    for turn in range(rounds):
        for side in (old, new) if turn % 2 else (new, old):
            times[side].append(side(method, dimension, runs, evaluations))
    pairs = zip(times[old], times[new], strict=True)
    return median(before / after for before, after in pairs)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("old")
    parser.add_argument("new", nargs="?")
    parser.add_argument("--methods", nargs="+", choices=ALGORITHMS, default=list(ALGORITHMS))
    parser.add_argument("--rounds", type=int, default=30)
    options = parser.parse_args()
    if options.rounds < 1:
        parser.error("--rounds must be at least 1")
    print("new speed / old".ljust(16), *(f"{dimension}-D".rjust(13) for dimension in DIMENSIONS))
    slower = False
    with timer(options.old) as old, timer(options.new) as new:
        for method in options.methods:
            speeds = [speed(old, new, method, size, options.rounds) for size in DIMENSIONS]
            print(method.ljust(16), *(f"{ratio:13.2f}" for ratio in speeds), flush=True)
            slower |= min(speeds) < LEAST_SPEED
    return int(slower)


if __name__ == "__main__":
    sys.exit(main())
