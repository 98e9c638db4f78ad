"""A slow objective: one run on many workers, and what its journal costs."""

import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

import formicary

from .tools import Line, command, job_file, ratio_line, scratch, side_by_side

MODEL = "import time\ndef cost(x):\n    time.sleep(0.2)\n    return x @ x\n"


def one_run() -> Iterator[Line]:
    def seconds(workers: int) -> float:
        entry = {"name": "model.py:cost", "box": [-1, 1], "parallel": True, "evaluations": 2800}
        with scratch() as folder:
            (folder / "model.py").write_text(MODEL)
            job = job_file(folder, algorithms="de", functions=[entry], dimensions=4, seeds=1)
            return command("run", job, "-o", folder / "out", "-w", workers, "--no-report").seconds

    with ThreadPoolExecutor() as both:  # they mostly sleep, so they can share the machine
        eight, one = both.map(seconds, (8, 1))
    what = "One `de` run of 2,800 calls of 0.2 s: eight workers against one"
    yield ratio_line(what, [(eight, one)], 6, "s")


def journal() -> Iterator[Line]:
    def cost(x: object) -> float:
        until = time.perf_counter() + 0.004
        while time.perf_counter() < until:
            pass
        return 0.0

    def seconds(kept: bool) -> float:
        with scratch() as folder:
            started = time.perf_counter()
            formicary.minimize(cost, [(-1, 1)] * 10, "de", 2000, out=folder if kept else None)
            return time.perf_counter() - started

    seconds(True)  # imports what a journal needs
    pairs = side_by_side(lambda: seconds(True), lambda: seconds(False))
    yield ratio_line("Calls of 4 ms with a journal, against none", pairs, 0.98, "s")
