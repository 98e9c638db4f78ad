"""Whole commands: wall time, with Ray's start included."""

from collections.abc import Iterator
from functools import partial

from .tools import (
    FUNCTIONS,
    SPENT,
    Line,
    command,
    job_file,
    peer,
    ratio_line,
    run_once,
    scratch,
    side_by_side,
)


def start_up() -> Iterator[Line]:
    seconds = min(command("--help").seconds for _ in range(5))
    yield Line("`formicary --help`", f"{seconds:.2f} s", "0.5 s", seconds < 0.5)
    with scratch() as folder:
        first, again = (command("run", "quickstart", "-o", folder).seconds for _ in range(2))
    yield Line("`quickstart`, with its report", f"{first:.0f} s", "60 s", first < 60)
    yield Line("The same, finished, run again", f"{again:.2f} s", "2 s", again < 2)
    with scratch() as folder:
        job = job_file(folder, algorithms=["pso", "de", "ga"], functions=FUNCTIONS, seeds=10**7)
        refusal = command("run", job, "-o", folder / "out", status=2)
    measured = f"{refusal.seconds:.2f} s, {refusal.driver_mb:.0f} MB"
    yield Line("A job of 120,000,000 runs, refused", measured, "2 s", refusal.seconds < 2)


def tiny() -> Iterator[Line]:
    """A goal of 0.67 times the speed is one of 1.5 times the time."""

    def seconds(*flags: object) -> float:
        with scratch() as folder:
            job = job_file(
                folder,
                algorithms=["pso", "de"],
                functions=FUNCTIONS,
                stop={"evaluations": 10_000, **SPENT},
            )
            return command("run", job, "-o", folder / "out", "--no-report", *flags).seconds

    pairs = side_by_side(seconds, partial(seconds, "-w", 0))
    yield ratio_line("A job of a second: default workers against `--workers 0`", pairs, 0.67, "s")


def grid() -> Iterator[Line]:
    methods, seeds, evaluations = ["pso", "de", "acor"], 30, 20_000
    stop = {"evaluations": evaluations, **SPENT}
    with scratch() as folder:
        job = job_file(
            folder,
            algorithms=["pso", "de", "acor(ants=25)"],
            functions=FUNCTIONS,
            dimensions=10,
            seeds=seeds,
            stop=stop,
        )
        used = command(
            "run", job, "-o", folder / "out", "-w", 2, table=folder / "out/report/tables/all.tex"
        )
    theirs = peer(
        "mealpy_grid", methods=methods, functions=FUNCTIONS, seeds=seeds, evaluations=evaluations
    )
    name = "A grid of 360 runs against mealpy's `Multitask`"
    yield ratio_line(f"{name}, to its tables", [(used.seconds_to_table, theirs)], 20, "s")
    yield ratio_line(f"{name}, with plots and page", [(used.seconds, theirs)], 20, "s")


def workers() -> Iterator[Line]:
    def seconds(workers: int, job: dict[str, object]) -> float:
        stop = {"evaluations": 100_000, **SPENT}
        return run_once(workers, **job, dimensions=30, stop=stop).seconds

    cells = {"algorithms": ["psaco", "dasa", "de", "araco"], "functions": FUNCTIONS}
    for name, job in (
        ("16 cells of 60 seeds", cells | {"seeds": 60}),
        ("one cell", {"algorithms": "dasa", "functions": "rastrigin", "seeds": 450}),
    ):
        pairs = side_by_side(partial(seconds, 2, job), partial(seconds, 1, job))
        yield ratio_line(f"Two workers against one, on {name}", pairs, 1.8, "s")
