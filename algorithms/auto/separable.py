"""A global search along each axis, for an objective that is a sum of one term a variable.

It follows the idea of P. Baudiš and P. Pošík, "Global line search algorithm hybridized with
quadratic interpolation and its extension to separable functions", GECCO 2015.
"""

import numpy as np

from ..core.arena import Array
from .cube import Cube, Stage

PATIENCE = 60  # sweeps without a gain
MOST_SWEEPS = 400


def is_separable(cube: Cube) -> bool:
    """In a sum, two points that swap some coordinates keep their total. Two swaps are tried."""
    a, b = cube.rng.random((2, cube.dimension))
    total = cube.scores(np.array([a, b]))
    order = cube.rng.permutation(cube.dimension)
    for swap in (order % 2 == 0, order < cube.dimension / 2):
        swapped = cube.scores(np.array([np.where(swap, a, b), np.where(swap, b, a)]))
        if not abs(total.sum() - swapped.sum()) < 1e-9 * np.ptp([*total, *swapped]):
            return False
    return True


def search_axes(cube: Cube, until: float) -> Stage:
    """Each sweep tries one new place on every axis through one point, and joins the best places."""
    base, score = cube.best
    axes, moved = np.arange(cube.dimension), np.eye(cube.dimension, dtype=bool)
    places, values = base[:, None], np.full((cube.dimension, 1), score)
    joined, stalled = base, 0
    for sweep in range(MOST_SWEEPS):
        if cube.spent >= until or stalled > PATIENCE or not np.isfinite(values).all():
            return
        new = np.full(len(base), sweep / 4) if sweep < 5 else _next_places(places, values, sweep)
        places = np.column_stack([places, new])
        values = np.column_stack([values, cube.scores(np.where(moved, new, base))])
        order = axes[:, None], places.argsort(1, kind="stable")
        places, values, record = places[order], values[order], cube.best.score
        best = places[axes, values.argmin(1)]
        if (best != joined).any():
            cube.scores((joined := best)[None])
        stalled = 0 if record - cube.best.score > 1e-9 * np.ptp(values) else stalled + 1
        yield


def _next_places(t: Array, values: Array, sweep: int) -> Array:
    """On each axis, the lowest vertex of a parabola if it promises a gain; else halve a gap."""
    axes, gaps = np.arange(len(t)), np.diff(t)
    f = values - values.min(1, keepdims=True)
    f /= np.maximum(np.median(f, axis=1, keepdims=True), 1e-300)
    # The easiest gap is that in which the flattest parabola would reach below the best value.
    depth = np.sqrt(f + 1e-3)
    easiest = (gaps / (depth[:, 1:] + depth[:, :-1])).argmax(1)
    middle = t[axes, easiest] + gaps[axes, easiest] / 2

    slopes = np.diff(f) / gaps
    curvature = np.diff(slopes) / (t[:, 2:] - t[:, :-2])
    shift = -(slopes[:, :-1] + curvature * gaps[:, :-1]) / (2 * curvature)
    lowest = f[:, 1:-1] - curvature * shift**2
    valley = (slopes[:, :-1] < 0) & (slopes[:, 1:] > 0) & (np.abs(shift) > 1e-10)
    lowest = np.where(valley & np.isfinite(lowest), lowest, np.inf)
    best = lowest.argmin(1)
    promising = (lowest[axes, best] < -1e-13) & (sweep % 4 > 0)
    return np.where(promising, (t[:, 1:-1] + shift)[axes, best], middle)
