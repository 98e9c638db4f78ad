"""Artificial bee colony.

D. Karaboga, "An idea based on honey bee swarm for numerical optimization", Technical Report TR06,
Erciyes University, 2005.
"""

from dataclasses import dataclass

import numpy as np

from ..core.algorithm import Algorithm, Footprint, parameter, population
from ..core.arena import Arena, Array, Integers
from ..core.arrays import pick, roulette


@dataclass
class Sources:
    x: Array  # (runs, sources, D)
    values: Array
    failures: Integers


@dataclass(frozen=True)
class BeeColony(Algorithm):
    """Artificial bee colony. The bees of one phase fly together.

    >>> from formicary import minimize
    >>> minimize(lambda x: x @ x, [(-3, 5)] * 2, "abc", evaluations=1500).fun < 0.01
    True
    """

    sources: int = population(25, "food sources; there are twice as many bees", low=2)
    limit: int | None = parameter(None, "failures that drop a source; unset: sources * D", low=1)

    def start(self, arena: Arena) -> Sources:
        x = arena.sample(self.sources)
        return Sources(x, arena.evaluate(x), np.zeros(x.shape[:2], dtype=np.intp))

    def step(self, food: Sources, arena: Arena) -> None:
        # Employed bees: one visits each source.
        self.visit(food, np.tile(np.arange(self.sources), (arena.runs, 1)), arena)
        # Onlookers: each picks source i with probability nectar_i / Σ nectar.
        nectar = np.where(food.values >= 0, 1 / (1 + food.values), 1 - food.values)
        self.visit(food, roulette(nectar, arena.random.uniform(self.sources)), arena)
        self.scout(food, arena)

    def footprint(self, dimension: int) -> Footprint:
        return Footprint(self.sources, batches=2, effort=1.5)

    def visit(self, food: Sources, source: Integers, arena: Arena) -> None:
        """Each bee moves one coordinate of its source, by its distance to another source."""
        run, bee = np.arange(arena.runs)[:, None], np.arange(self.sources)
        partner = arena.random.integers(self.sources - 1, self.sources)
        partner += partner >= source
        column = arena.random.integers(arena.dimension, self.sources)
        trial = pick(food.x, source)
        phi = 2 * arena.random.uniform(self.sources) - 1
        x_ij, x_kj = trial[run, bee, column], food.x[run, partner, column]
        trial[run, bee, column] = x_ij + phi * (x_ij - x_kj)
        trial = arena.clip(trial)
        values = arena.evaluate(trial)

        # Several bees may visit one source: the best of them replaces it, if it is better.
        gained = values < food.values[run, source]
        np.minimum.at(food.values, (run, source), values)
        np.add.at(food.failures, (run, source), 1)
        run, bee = np.nonzero(gained & (values == food.values[run, source]))
        food.x[run, source[run, bee]] = trial[run, bee]
        food.failures[run, source[run, bee]] = 0

    def scout(self, food: Sources, arena: Arena) -> None:
        """Replace the source of most failures by a uniform point, once it reaches the limit."""
        spent = food.failures.max(1) >= (self.limit or self.sources * arena.dimension)
        if spent.any():
            worn = food.failures.argmax(1)
            food.x[spent, worn[spent]] = arena.sample(where=spent)
            values = arena.evaluate(pick(food.x, worn[:, None]), spent[:, None])
            food.values[spent, worn[spent]] = values[spent, 0]
            food.failures[spent, worn[spent]] = 0
