"""What L-SHADE, jSO and L-SRTDE share: their draws, their crossover and their memory."""

from dataclasses import dataclass
from math import floor, sqrt

import numpy as np

from ..core.algorithm import Footprint
from ..core.arena import Arena, Array, Integers, Mask
from ..core.arrays import set_one_per_row

LEAST_MEMBERS = 4


def nearest(number: float) -> int:
    """Rounded as in C, where a half goes up. Python's `round` takes it to the even number."""
    return floor(number + 0.5)


def share_spent(spent: int, arena: Arena) -> float:
    if arena.budget is None:
        raise ValueError("this method needs a budget of evaluations")
    return spent / arena.budget


def planned_size(first: int, share: float) -> float:
    """The population falls in a straight line, to four members at the end of the budget."""
    return max(first + (LEAST_MEMBERS - first) * share, LEAST_MEMBERS)


def shrinking_footprint(first: int) -> Footprint:
    """Most generations are small, so stacks are planned for the median one, not the first."""
    return Footprint(round(sqrt(first * LEAST_MEMBERS)))


def other_than(taken: Integers, count: int | Integers, chance: Array) -> Integers:
    """Uniform indices below `count`, never `taken`. That may itself be `count` or more."""
    index = (chance * (count - (taken < count))).astype(np.intp)
    index += index >= taken
    return index


def other_than_both(a: Integers, b: Integers, count: int | Integers, chance: Array) -> Integers:
    """Uniform indices below `count`, never `a` or `b`, which differ and are below it too."""
    index = (chance * (count - 2)).astype(np.intp)
    index += index >= np.minimum(a, b)
    index += index >= np.maximum(a, b)
    return index


def crossed(x: Array, move: Array, rate: Array, arena: Arena) -> tuple[Array, Mask]:
    """Binomial crossover of x with the mutant x + move, and which coordinates are the mutant's.

    It overwrites `move`. Multiplying by the mask is several times faster than `np.where`.
    """
    members = x.shape[1]
    from_mutant = arena.random.uniform(members, arena.dimension) < rate[..., None]
    set_one_per_row(from_mutant, arena.random.integers(arena.dimension, members))
    move *= from_mutant
    move += x
    return move, from_mutant


def gain_weights(old: Array, new: Array) -> Array:
    """Each trial's gain as a share of its run's largest; 0 where it gained nothing."""
    # A gain from +inf counts as the largest number, and +inf against +inf as none.
    gains = np.minimum(np.fmax(old - new, 0), np.finfo(float).max)
    largest = gains.max(1, keepdims=True)
    return gains / np.where(largest > 0, largest, 1)


def lehmer_mean(scores: Array, weights: Array, otherwise: float) -> Array:
    """Σ w s² / Σ w s for each run, or `otherwise` where that is 0 / 0."""
    weighted = weights * scores
    total = weighted.sum(1)
    weighted *= scores
    return np.divide(weighted.sum(1), total, out=np.full_like(total, otherwise), where=total > 0)


def write_slot(memory: Array, slot: Integers, new: Array, runs: Mask, averaged: bool) -> None:
    """In these runs, the slot gets the new value, or its mean with the old one."""
    places = np.arange(0, memory.size, memory.shape[1]) + slot
    old = memory.take(places)
    memory.put(places, np.where(runs, (old + new) / 2 if averaged else new, old))


@dataclass
class Shrinking:
    """The population's size follows from the evaluations spent, so all runs share it."""

    first_size: int
    spent: int
