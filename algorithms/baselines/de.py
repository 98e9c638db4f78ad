"""Differential evolution, DE/rand/1/bin: Storn and Price (1997)."""

from dataclasses import dataclass

import numpy as np

from ..core.algorithm import Algorithm, Footprint, parameter
from ..core.arena import Arena, Integers
from ..core.arrays import overwrite, pick
from .ga import Population


@dataclass(frozen=True)
class DE(Algorithm):
    """Differential evolution, DE/rand/1/bin."""

    members: int | None = parameter(
        None, "population size; unset: 10 D, between 20 and 100", low=4, high=100_000
    )
    weight: float = parameter(0.5, "factor on the difference of two members, F", low=0, high=2)
    crossover: float = parameter(0.9, "chance that a gene is the mutant's, CR", low=0, high=1)

    def start(self, arena: Arena) -> Population:
        x = arena.sample(self.footprint(arena.dimension).batch)
        return Population(x, arena.evaluate(x))

    def step(self, generation: Population, arena: Arena) -> None:
        x, members = generation.x, generation.x.shape[1]
        base, plus, minus = three_others(arena, members)
        trial = pick(x, plus)
        trial -= pick(x, minus)
        trial *= self.weight
        trial += pick(x, base)

        inherited = arena.random.uniform(members, arena.dimension) >= self.crossover
        forced = arena.random.integers(arena.dimension, members).ravel()
        inherited.put(forced + np.arange(0, x.size, arena.dimension), False)
        genes = np.flatnonzero(inherited)
        trial.put(genes, x.take(genes))

        trial = arena.clip(trial)
        values = arena.evaluate(trial)
        overwrite(x, trial, values <= generation.values)
        np.minimum(generation.values, values, out=generation.values)

    def footprint(self, dimension: int) -> Footprint:
        return Footprint(self.members or min(max(10 * dimension, 20), 100))


def three_others(arena: Arena, members: int) -> list[Integers]:
    """For each member, three others that all differ."""
    first, second, third = (arena.random.integers(members - taken, members) for taken in (1, 2, 3))
    second += second >= first
    third += third >= np.minimum(first, second)
    third += third >= np.maximum(first, second)
    own = np.arange(members)
    return [other + (other >= own) for other in (first, second, third)]
