"""Whole commands: wall time and memory, with Ray's start included."""

import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from formicary.runner.execute.worker import run_task
from formicary.runner.grid.load import load_grid
from formicary.runner.grid.tasks import Task, whole_cells
from formicary.runner.store.folder import ResultFolder
from formicary.runner.store.parts import commit

from .tools import Line, Usage, command, job_file, peer, ratio_line

FUNCTIONS = ["sphere", "rastrigin", "rosenbrock", "schwefel_2_21"]
SPENT = {"stop_at_target": False}


@contextmanager
def scratch() -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        yield Path(folder)


def run_once(workers: int, **job: object) -> Usage:
    with scratch() as folder:
        return command(
            "run", job_file(folder, **job), "-o", folder / "out", "-w", workers, "--no-report"
        )


def start_up() -> Iterator[Line]:
    seconds = min(command("--help").seconds for _ in range(5))
    yield Line("`formicary --help`", f"{seconds:.2f} s", "0.5 s", seconds < 0.5)
    with scratch() as folder:
        first, again = (command("run", "quickstart", "-o", folder).seconds for _ in range(2))
    yield Line("`quickstart`, with its report", f"{first:.0f} s", "60 s", first < 60)
    yield Line("The same, finished, run again", f"{again:.2f} s", "2 s", again < 2)


def grid() -> Iterator[Line]:
    methods, seeds, evaluations = ["pso", "de", "acor"], 30, 13_000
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
    yield ratio_line(f"{name}, to its tables", used.seconds_to_table, theirs, 20, "s")
    yield ratio_line(f"{name}, with plots and page", used.seconds, theirs, 20, "s")


def workers() -> Iterator[Line]:
    stop = {"evaluations": 100_000, **SPENT}
    for name, job in (
        (
            "a grid of 16 cells",
            {"algorithms": ["psaco", "dasa", "de", "araco"], "functions": FUNCTIONS, "seeds": 60},
        ),
        ("one cell", {"algorithms": "dasa", "functions": "rastrigin", "seeds": 900}),
    ):
        one, two = (run_once(count, **job, dimensions=30, stop=stop).seconds for count in (1, 2))
        yield ratio_line(f"Two workers against one, on {name}", two, one, 1.8, "s")


def scale() -> Iterator[Line]:
    """Cells of 25 seeds, as in a paper; ten times as many make the larger grid."""
    steps: list[dict[str, Usage]] = []
    for sweep in (50, 500):
        methods = {"name": "pso", "social": [1 + step / sweep for step in range(sweep)]}
        with scratch() as folder:
            job = job_file(
                folder,
                algorithms=methods,
                functions=FUNCTIONS,
                dimensions=list(range(2, 12)),
                scenarios=["standard", "shifted"],
                stop={"evaluations": 50},
            )
            run = ("run", job, "-o", folder / "out", "--no-report")
            steps.append(
                {
                    "planned": command("plan", job, "-o", folder / "out"),
                    "run": command(*run),
                    "resumed": _resumed(folder / "out", run),
                    "tabled": command("report", folder / "out", "--plots", 0),
                }
            )
    small, large = steps
    tabled = small["tabled"]
    yield Line(
        "100,000 runs tabled",
        _usage(tabled),
        "30 s, 2 GB",
        tabled.seconds < 30 and tabled.driver_mb < 2000,
    )
    for step, goal, met in (
        ("planned", "5 s", large["planned"].seconds < 5),
        ("run", "1 GB", large["run"].driver_mb < 1000),
        ("resumed", "1 GB", large["resumed"].driver_mb < 1000),
        ("tabled", "4 GB", large["tabled"].driver_mb < 4000),
    ):
        times, memory = (large[step][i] / small[step][i] for i in (0, 1))
        growth = f"{times:.1f}× the time and {memory:.1f}× the memory of 100,000"
        yield Line(
            f"1,000,000 runs {step}",
            f"{_usage(large[step])}; {growth}",
            f"{goal}; 12×",
            met and max(times, memory) <= 12,
        )


def memory() -> Iterator[Line]:
    job = {"algorithms": "de", "functions": "rastrigin", "dimensions": 10, "seeds": 1}
    short, long = (
        run_once(1, **job, stop={"evaluations": n, **SPENT}).worker_mb for n in (10**6, 10**7)
    )
    yield Line(
        "A worker, one run of 10,000,000 evaluations",
        f"{long:.0f} MB; {short:.0f} MB at 1,000,000",
        "no growth",
        long < 1.05 * short,
    )
    methods = ["araco", "psaco", "dasa", "gaco", "lifecycle", "de", "acor"]
    job |= {
        "algorithms": methods,
        "dimensions": 1000,
        "scenarios": ["shifted", "rotated"],
        "seeds": 8,
    }
    wide = run_once(2, **job, stop={"evaluations": 500}).worker_mb
    yield Line(
        "A worker, seven methods in 1,000-D, shifted and rotated",
        f"{wide:.0f} MB",
        "500 MB",
        wide < 500,
    )


def commits() -> Iterator[Line]:
    for name, seeds, evaluations in (
        ("short runs", 10_000, 50),
        ("runs of 100,000 evaluations in 10-D", 50, 100_000),
    ):
        job = {"algorithms": "pso", "functions": "rastrigin", "seeds": seeds}
        planned = load_grid(job | {"stop": {"evaluations": evaluations, **SPENT}})
        started = time.perf_counter()
        harvest = run_task(planned, Task(list(whole_cells(planned))), lambda _: None)
        making = time.perf_counter() - started
        with scratch() as folder:
            started = time.perf_counter()
            for _ in range(100):
                commit(ResultFolder(folder), harvest.part)
            storing = (time.perf_counter() - started) / 100
        rates = f"{1 / storing:,.0f} parts, {harvest.runs / storing:,.0f} runs and "
        rates += f"{len(harvest.part) / storing / 1e6:,.0f} MB a second"
        yield Line(
            f"One driver commits {name}",
            f"{rates}; one core makes {harvest.runs / making:,.0f} a second",
        )


def _resumed(out: Path, run: tuple[object, ...]) -> Usage:
    for part in sorted(out.glob("runs/*.parquet"))[::20]:
        part.unlink()
    return command(*run)


def _usage(used: Usage) -> str:
    return f"{used.seconds:.1f} s, {used.driver_mb:,.0f} MB"
