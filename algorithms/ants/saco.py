"""Simple ACO: a workable reading of the outline in the paper on Guided ACO.

G. Garai, S. Debbarman and T. Biswas, "An efficient ant colony optimization algorithm for function
optimization".
"""

from dataclasses import dataclass

import numpy as np

from ..core.algorithm import Algorithm, Footprint, parameter, population
from ..core.arena import Arena, Array
from ..core.arrays import best_of, roulette, transposed


@dataclass
class Histogram:
    pheromone: Array  # (runs, D, bins)


@dataclass(frozen=True)
class SimpleACO(Algorithm):
    """Ants pick one bin of each coordinate by pheromone; the best ant reinforces its bins.

    >>> from formicary import minimize
    >>> minimize(lambda x: x @ x, [(-3, 5)] * 2, "saco", evaluations=2000).fun < 0.1
    True
    """

    leaves_box = False

    ants: int = population(50, "points in one iteration")
    bins: int = parameter(50, "equal parts of each coordinate's range", low=1, high=10_000)
    evaporation: float = parameter(0.05, "share of pheromone lost an iteration", low=0, high=1)
    deposit: float = parameter(0.5, "pheromone that the best ant adds to its bins", low=0)

    def start(self, arena: Arena) -> Histogram:
        return Histogram(np.ones((arena.runs, arena.dimension, self.bins)))

    def step(self, histogram: Histogram, arena: Arena) -> None:
        # Each ant picks a bin of each coordinate by pheromone, and a uniform place inside it.
        chance = arena.random.uniform(arena.dimension, self.ants)
        chosen = transposed(roulette(histogram.pheromone, chance))  # (runs, ants, D)
        share = (chosen + arena.random.uniform(self.ants, arena.dimension)) / self.bins
        values = arena.evaluate(arena.clip(arena.lower + share * (arena.upper - arena.lower)))

        # τ = (1 - rho) τ, plus the deposit on the best ant's bins.
        best_bins, _ = best_of(chosen, values)
        histogram.pheromone *= 1 - self.evaporation
        histogram.pheromone += self.deposit * (np.arange(self.bins) == best_bins[..., None])

    def footprint(self, dimension: int) -> Footprint:
        return Footprint(self.ants, floats=self.ants * dimension * self.bins // 16, effort=3)
