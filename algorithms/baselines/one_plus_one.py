"""The (1+1) evolution strategy with the one-fifth success rule.

I. Rechenberg, "Evolutionsstrategie: Optimierung technischer Systeme nach Prinzipien der
biologischen Evolution", Frommann-Holzboog, Stuttgart, 1973.
"""

from dataclasses import dataclass
from math import exp, sqrt

import numpy as np

from ..core.algorithm import Algorithm, Footprint, parameter
from ..core.arena import Arena, Array
from ..core.arrays import keep_better


@dataclass
class Parent:
    x: Array  # (runs, 1, D)
    value: Array  # (runs, 1)
    sigma: Array  # as a share of the box width


@dataclass(frozen=True)
class OnePlusOne(Algorithm):
    """(1+1) evolution strategy with the one-fifth success rule.

    >>> from formicary import minimize
    >>> minimize(lambda x: x @ x, [(-3, 5)] * 2, "one-plus-one", evaluations=300).fun < 0.01
    True
    """

    sigma: float = parameter(0.3, "first step, as a share of the box width", low=0)

    def start(self, arena: Arena) -> Parent:
        x = arena.sample(1)
        return Parent(x, arena.evaluate(x), np.full((arena.runs, 1), self.sigma))

    def step(self, parent: Parent, arena: Arena) -> None:
        move = arena.random.normal(1, arena.dimension) * (arena.upper - arena.lower)
        child = arena.clip(parent.x + parent.sigma[..., None] * move)
        success = keep_better(parent.x, parent.value, child, arena.evaluate(child))
        rate = 1 / sqrt(arena.dimension + 1)
        # One success undoes four failures, so sigma holds steady when one child in five succeeds.
        parent.sigma *= np.where(success, exp(0.8 * rate), exp(-0.2 * rate))

    def footprint(self, dimension: int) -> Footprint:
        return Footprint(1, effort=0.7)
