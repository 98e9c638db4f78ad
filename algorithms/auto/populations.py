"""The stages that run our population methods, each for a part of the budget."""

from collections import deque

import numpy as np

from ..baselines.ipop_cma_es import IPOPCMAES, LARGEST_POPULATION
from ..core.algorithm import Algorithm
from .cube import Cube, Stage

FIRST_SIGMA = 0.2
HOPELESS = 0.05  # restart when recent values differ by this share of their lag behind the best


def run_method(cube: Cube, method: Algorithm, until: float) -> Stage:
    """Any stacked method, from its own start, as if its budget ended at `until`."""
    if cube.spent >= until:
        return
    cube.budget, cube.iteration = int(until - cube.spent) + 1, 0
    state = method.start(cube)
    yield
    while cube.spent < until:
        cube.iteration += 1
        method.step(state, cube)
        yield


def run_cma_es(cube: Cube, until: float, growth: float, sigma: float = FIRST_SIGMA) -> Stage:
    """IPOP-CMA-ES from the best point, with `growth` times the usual first population.

    It restarts early when it settles in a basin that is worse than the best one known.
    """
    usual = IPOPCMAES().footprint(cube.dimension).batch
    method = IPOPCMAES(sigma, min(int(growth * usual), LARGEST_POPULATION))
    search = method.start(cube)
    search.mean[0] = cube.best.x
    recent: deque[tuple[float, float]] = deque(maxlen=5)
    while cube.spent < until:
        method.step(search, cube)
        yield
        recent.append((cube.last.min(), np.median(cube.last)))
        low, high = np.min(recent), np.max(recent)
        if search.generation[0] > 10 and high - low < HOPELESS * (low - cube.best.score):
            search.members[:] = np.minimum(2 * search.members, LARGEST_POPULATION)
            method.restart(search, cube, np.ones(1, dtype=bool))
