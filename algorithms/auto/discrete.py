"""Local descent in the integers and choices, in turn with fits of the continuous variables."""

from collections.abc import Callable, Generator, Iterator
from itertools import pairwise

import numpy as np

from ..core.arena import Array
from .cube import Cube, Point, Stage
from .local import Descent

Trial = Generator[None, None, Point]  # a stage that ends with its best point

FEW_LEVELS = 6  # these may be choices without an order, so every value is a neighbour


def descend_levels(cube: Cube, start: Array, until: float) -> Stage:
    """Move to better neighbours until none is better.

    A neighbour costs one evaluation as it is, and many with its continuous variables fitted. So
    the moves that gain without a fit come first.
    """
    if not cube.levels.any():
        yield from Descent(cube, start).run(until)
        return

    def as_it_is(x: Array, rival: float) -> Trial:
        score = float(cube.scores(x[None])[0])
        yield
        return Point(x, score)

    def fitted(x: Array, rival: float) -> Trial:
        allowance = 40 * (cube.dimension + 1)
        return Descent(cube, x).run(min(until, cube.spent + allowance), rival)

    def walk(here: Point) -> Trial:
        seen = {_levels_of(cube, here.x)}
        while (there := (yield from _advance(cube, here, until, as_it_is, seen))) is not here:
            here = there
        return here

    here = yield from as_it_is(start, np.inf)
    if here.score == np.inf:  # the neighbours of a point that fails mostly fail too
        return
    here = yield from walk(here)
    if cube.levels.all():
        return
    seen: set[bytes] = set()  # the levels that have had their fit
    while cube.spent < until:
        if (levels := _levels_of(cube, here.x)) not in seen:
            seen.add(levels)
            here = yield from Descent(cube, here.x).run(until)
        there = yield from walk(here)
        if there is here:
            there = yield from _advance(cube, here, until, fitted, seen)
        if there is here:
            return
        here = there


def _advance(
    cube: Cube, here: Point, until: float, judge: Callable[[Array, float], Trial], seen: set[bytes]
) -> Trial:
    """Go to the first better neighbour, and on in its direction. `here` itself if there is none."""
    start = here
    for move in _moves(cube):
        while cube.spent < until:
            x = cube.from_levels(cube.to_levels(here.x) + move)
            if (levels := _levels_of(cube, x)) in seen:
                break
            seen.add(levels)
            there = yield from judge(x, here.score)
            if there.score >= here.score:
                break
            here, move = there, 2 * move
        if here is not start:
            break
    return here


def _moves(cube: Cube) -> Iterator[Array]:
    """Changes of one variable's level, and then some of two."""
    discrete, units = np.flatnonzero(cube.levels > 1), []
    for i in cube.rng.permutation(discrete):
        unit, levels = 1.0 * (np.arange(cube.dimension) == i), cube.levels[i]
        units.append(unit)
        for distance in range(1, levels if levels <= FEW_LEVELS else 2):
            yield from (-distance * unit, distance * unit)
    for a, b in pairwise(units):
        yield from (-a - b, a + b, a - b, b - a)


def _levels_of(cube: Cube, x: Array) -> bytes:
    return cube.to_levels(x)[cube.levels > 0].tobytes()
