"""An own algorithm, twice: as a plain function, and as a stacked class, which is much faster.

formicary check examples/own_algorithm.py:ShrinkingCloud
formicary run examples/own_algorithm.toml
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

import formicary

Array = NDArray[np.float64]


def shrinking_cloud(
    objective: Callable[[Array], Array],
    box: Array,
    budget: int,
    rng: np.random.Generator,
    shrink: float = 0.9,
) -> None:
    """Sample around the best point, ever closer. `objective` ends the run when it is time."""
    lower, upper = box.T
    best, best_f, width = rng.uniform(lower, upper), np.inf, upper - lower
    for _ in range(budget):
        points = np.clip(best + width * rng.normal(size=(20, len(box))), lower, upper)
        values = objective(points)
        if values.min() < best_f:
            best, best_f = points[values.argmin()], values.min()
        width = width * shrink


@dataclass
class Cloud:
    best: Array  # (runs, D): all the seeds of a cell advance together
    best_f: Array  # (runs,)


@dataclass(frozen=True)
class ShrinkingCloud(formicary.Algorithm):
    """Sample around the best point, ever closer."""

    shrink: float = formicary.parameter(0.9, "factor on the width each iteration", low=0, high=1)

    def start(self, arena: formicary.Arena) -> Cloud:
        return Cloud(arena.sample(), np.full(arena.runs, np.inf))

    def step(self, cloud: Cloud, arena: formicary.Arena) -> None:
        width = (arena.upper - arena.lower) * self.shrink ** (arena.iteration - 1)
        points = arena.clip(cloud.best[:, None] + width * arena.random.normal(20, arena.dimension))
        values = arena.evaluate(points)
        winner = np.arange(arena.runs), values.argmin(1)
        gained = values[winner] < cloud.best_f
        cloud.best[gained], cloud.best_f[gained] = points[winner][gained], values[winner][gained]
