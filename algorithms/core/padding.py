"""For runs that differ in size: arrays fit the largest, and a mask says which entries are real.

The other entries are padding. They are never evaluated, and so cost a run none of its budget.
"""

import numpy as np

from .arena import Arena, Array, Integers, Mask
from .arrays import spread, squared_norm


def pad(counts: Integers) -> tuple[int, Mask | None]:
    """The largest of the runs' counts, and the mask of real entries; None if all are real."""
    width = int(counts.max())
    return width, None if counts.min() == width else np.arange(width) < counts[:, None]


def padded_uniform(arena: Arena, count: int, present: Mask | None) -> Array:
    """Uniform numbers (runs, count * D) for `count` points. Padding draws nothing, and gets 1."""
    if present is None:
        return arena.random.uniform(count * arena.dimension)
    chance = np.ones((arena.runs, count, arena.dimension))
    chance[present] = arena.random.uniform(arena.dimension, where=present)
    return chance.reshape(arena.runs, -1)


def evaluate_groups(arena: Arena, points: Array, present: Mask) -> Array:
    """Values of points (runs, groups, n, D), group by group; +inf for padding."""
    active = np.broadcast_to(present, points.shape[:-1]).reshape(arena.runs, -1)
    in_a_row = points.reshape(arena.runs, -1, arena.dimension)
    return arena.evaluate(in_a_row, None if active.all() else active).reshape(points.shape[:-1])


def distances_to(points: Array, centres: Array, present: Mask) -> Array:
    """From points (runs, n, D) to centres (runs, m, D): (runs, n, m), and +inf to padding."""
    count, by_slot = points.shape[1], centres.swapaxes(0, 1)
    squared = np.array([squared_norm(points - spread(centre, count)) for centre in by_slot])
    squared[~present.T] = np.inf
    return np.ascontiguousarray(np.sqrt(squared).transpose(1, 2, 0))
