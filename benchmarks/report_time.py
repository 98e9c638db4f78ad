"""The report of a tiny job, here and in another checkout: python -m benchmarks.report_time DIR"""

import os
import resource
import shutil
import subprocess
import sys
from functools import partial
from pathlib import Path

from .tools import HERE, SPENT, Line, job_file, ratio_line, scratch, side_by_side


def processor_seconds(checkout: Path, *words: object) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run(
        [sys.executable, "-m", "formicary", *map(str, words)],
        cwd=checkout,
        env=os.environ | {"PYTHONPATH": str(checkout)},
        check=True,
        capture_output=True,
    )
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def report_time(older: Path, rounds: int = 3) -> Line:
    """The older checkout makes the runs, since both can read its folder."""
    with scratch() as folder:
        stop, out = {"evaluations": 2000, **SPENT}, folder / "out"
        methods, functions = ["pso", "de"], ["sphere", "rastrigin"]
        job = job_file(folder, algorithms=methods, functions=functions, dimensions=5, stop=stop)
        processor_seconds(older, "run", job, "-o", out, "-w", 0, "--no-report")

        def seconds(checkout: Path) -> float:
            shutil.rmtree(out / "report", ignore_errors=True)
            return processor_seconds(checkout, "report", out)

        pairs = side_by_side(partial(seconds, HERE.parent), partial(seconds, older), rounds)
    return ratio_line("A tiny job's report, against an older checkout", pairs, 2, "s")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        raise SystemExit(__doc__)
    line = report_time(Path(sys.argv[1]).resolve())
    print(f"| {line.what} | {line.measured} | {line.goal} | {'met' if line.met else 'missed'} |")
