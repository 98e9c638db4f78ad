"""Local descent in the integers and choices, with the continuous variables fitted at each step."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from ..core.arena import Array
from .cube import Cube, Point, Stage
from .local import Descent

FEW_LEVELS = 6  # these may be choices without an order, so every value is a neighbour


def descend_levels(cube: Cube, start: Array, until: float) -> Stage:
    """Move to the first better neighbour, and on in its direction, until none is better."""
    seen = {_levels_of(cube, start)}

    def fit(x: Array) -> Descent:
        seen.add(_levels_of(cube, x))
        return Descent(cube, x)

    allowance = 40 * (cube.dimension + 1)
    here: Point = yield from fit(start).run(until)
    moves = _moves(cube)
    while (move := next(moves, None)) is not None and cube.spent < until:
        while _levels_of(cube, x := (here.x + move).clip(0, 1)) not in seen:
            there = yield from fit(x).run(min(until, cube.spent + allowance), here.score)
            if there.score >= here.score:
                break
            here, move, moves = there, 2 * move, _moves(cube)


def _moves(cube: Cube) -> Iterator[Array]:
    """Changes of one variable, and then some of two."""
    discrete, units = np.flatnonzero(cube.levels > 1), []
    for i in cube.rng.permutation(discrete):
        unit, levels = (np.arange(cube.dimension) == i) / cube.levels[i], cube.levels[i]
        units.append(unit)
        for distance in range(1, levels if levels <= FEW_LEVELS else 2):
            yield from (-distance * unit, distance * unit)
    for a, b in pairwise(units):
        yield from (-a - b, a + b, a - b, b - a)


def _levels_of(cube: Cube, x: Array) -> bytes:
    return np.minimum(x * cube.levels, cube.levels - 1).astype(np.intp).tobytes()
