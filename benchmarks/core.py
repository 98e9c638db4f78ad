"""The cost of one evaluation on one core: against peers, and stacked against one at a time."""

from collections.abc import Iterator
from functools import partial

from .tools import Line, ours, peer, ratio_line, side_by_side

SHAPES = ((10, 2, 100), (10, 10, 50), (50, 30, 30), (10, 100, 25))  # particles, D, runs
EVALUATIONS = 20_000


def peers() -> Iterator[Line]:
    for particles, dimension, runs in SHAPES:
        shape = {"particles": particles, "dimension": dimension, "evaluations": EVALUATIONS}
        swarm = partial(ours, {"name": "pso", "particles": particles}, dimension, runs, EVALUATIONS)
        pygmo = partial(peer, "pygmo_pso", **shape, runs=runs)
        mealpy = partial(peer, "mealpy_run", name="pso", **shape)
        name = f"`pso`, {particles} particles, {dimension}-D, {runs} seeds, against"
        yield ratio_line(f"{name} pygmo", side_by_side(swarm, pygmo, rounds=11), 1)
        yield ratio_line(f"{name} mealpy", side_by_side(swarm, mealpy), 40)
    for ants in (2, 25):  # our default, and mealpy's
        pairs = side_by_side(
            partial(ours, {"name": "acor", "ants": ants}, 10, 50, 4000),
            partial(peer, "mealpy_run", name="acor", dimension=10, evaluations=4000, ants=ants),
        )
        yield ratio_line(f"`acor`, {ants} ants, 10-D, 50 seeds, against mealpy", pairs, 50)
    pairs = side_by_side(
        partial(ours, "de", 10, 50, 50_000),
        partial(peer, "scipy_de", dimension=10, runs=3, evaluations=50_000),
    )
    yield ratio_line("`de`, 10-D, 50 seeds, against SciPy's vectorized DE", pairs, 5)


def stacking() -> Iterator[Line]:
    for method, dimension, runs, goal in (
        ("araco", 2, 100, 15),
        ("psaco", 2, 100, 15),
        ("dasa", 100, 25, 3),
        ("lifecycle", 2, 25, 8),
    ):
        stacked = partial(ours, method, dimension, runs, EVALUATIONS)
        name = f"`{method}`, {dimension}-D, {runs} seeds: a stack against one at a time"
        yield ratio_line(name, side_by_side(stacked, partial(stacked, alone=True)), goal)
