"""The CEC suites against minionpy, which is C++; and our CMA-ES against pycma's."""

import time
from collections.abc import Iterator
from functools import partial
from statistics import fmean

from threadpoolctl import threadpool_limits

from formicary.runner.engine.stack import run_stack
from formicary.runner.grid.load import load_grid
from formicary.runner.schedule.tasks import cut, whole_cells

from .tools import SPENT, Line, peer, ratio_line, side_by_side

SEEDS = 25
# The budgets are shorter than the contests'. The population passes through the same sizes, in the
# same shares, whatever the budget.
ROWS = (  # ours, minionpy's name, year, dimension, evaluations, goal
    ("jso", "jSO", 2017, 30, 30_000, 2),
    ("jso", "jSO", 2017, 10, 30_000, 1.5),
    ("lshade", "LSHADE", 2022, 10, 30_000, 1.5),
    ("lshade", "LSHADE", 2022, 20, 30_000, 1.5),
)
NUMBERS = {2017: [1, *range(3, 31)], 2022: list(range(1, 13))}


def cec() -> Iterator[Line]:
    for name, their_name, year, dimension, evaluations, goal in ROWS:
        shape = {"dimension": dimension, "evaluations": evaluations}
        pairs = [  # the two take turns, function by function
            (
                _ours(name, f"cec{year}_f{number}", SEEDS, **shape),
                peer("minion_run", name=their_name, year=year, number=number, **shape),
            )
            for number in NUMBERS[year]
        ]
        ours, theirs = map(fmean, zip(*pairs, strict=True))
        what = f"`{name}`, CEC {year}, {dimension}-D, {SEEDS} seeds, against minionpy"
        line, ratios = ratio_line(what, [(ours, theirs)], goal), [b / a for a, b in pairs]
        spread = f"; by function {min(ratios):.2f} to {max(ratios):.2f}"
        yield line._replace(measured=line.measured + spread)
    pairs = side_by_side(
        partial(_ours, "ipop-cma-es", "rastrigin", SEEDS, 10, 10_000),
        partial(_ours, "cma-es", "rastrigin", 1, 10, 10_000),  # it does not stack
    )
    yield ratio_line(f"`ipop-cma-es`, 10-D, {SEEDS} seeds, against `cma-es`", pairs, 10)


def _ours(algorithm: str, function: str, runs: int, dimension: int, evaluations: int) -> float:
    """Processor seconds an evaluation, with all metering, in the stacks that one core is given."""
    job = {"algorithms": algorithm, "functions": function, "dimensions": dimension, "seeds": runs}
    grid = load_grid(job | {"stop": {"evaluations": evaluations, **SPENT}})
    with threadpool_limits(1):
        started, counted = time.process_time(), 0
        for stack in cut(list(whole_cells(grid)), 1):
            outcome = run_stack(grid.methods[0], grid.problems[0], stack.seeds)
            counted += outcome.run_state.evaluations.sum()
        return (time.process_time() - started) / counted
