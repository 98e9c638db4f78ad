"""Uniform sampling of the start box: the floor that every method must beat."""

from dataclasses import dataclass

from ..core.algorithm import Algorithm, Footprint, population
from ..core.arena import Arena


@dataclass(frozen=True)
class RandomSearch(Algorithm):
    """Uniform sampling of the start box.

    >>> from formicary import minimize
    >>> minimize(lambda x: x @ x, [(-3, 5)] * 2, "random", evaluations=1000).fun < 0.5
    True
    """

    leaves_box = False

    points: int = population(100, "points in one iteration")

    def start(self, arena: Arena) -> None:
        return None

    def step(self, state: None, arena: Arena) -> None:
        arena.evaluate(arena.sample(self.points))

    def footprint(self, dimension: int) -> Footprint:
        return Footprint(self.points, effort=0.6)
