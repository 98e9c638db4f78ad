"""Differential evolution, DE/rand/1/bin.

R. Storn and K. Price, "Differential evolution - a simple and efficient heuristic for global
optimization over continuous spaces", Journal of Global Optimization 11(4), 1997, 341-359.
https://doi.org/10.1023/A:1008202821328
"""

from dataclasses import dataclass

import numpy as np

from ..core.algorithm import Algorithm, Footprint, parameter
from ..core.arena import Arena, Integers
from ..core.arrays import add_difference, overwrite, set_one_per_row, where_mostly
from .ga import Population


@dataclass(frozen=True)
class DE(Algorithm):
    """Differential evolution, DE/rand/1/bin.

    >>> from formicary import minimize
    >>> minimize(lambda x: x @ x, [(-3, 5)] * 2, "de", evaluations=600).fun < 0.01
    True
    """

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

        # Mutation: v = x_r1 + F (x_r2 - x_r3)
        r1, r2, r3 = three_others(arena, members)
        mutant = add_difference(x, r1, self.weight, r2, r3)

        # Crossover: u_j = v_j if rand_j < CR or j = j_rand, else x_j
        from_mutant = arena.random.uniform(members, arena.dimension) < self.crossover
        set_one_per_row(from_mutant, arena.random.integers(arena.dimension, members))
        trial = arena.clip(where_mostly(from_mutant, mutant, x))

        # Selection: x = u if f(u) <= f(x)
        values = arena.evaluate(trial)
        overwrite(x, trial, values <= generation.values)
        generation.values = np.minimum(generation.values, values)

    def footprint(self, dimension: int) -> Footprint:
        return Footprint(self.members or min(max(10 * dimension, 20), 100))


def three_others(arena: Arena, members: int) -> list[Integers]:
    """For each member, three others that all differ."""
    first, second, third = (arena.random.integers(members - taken, members) for taken in (1, 2, 3))
    # Each is drawn among those that are left, and then steps over the indices already taken.
    second += second >= first
    third += third >= np.minimum(first, second)
    third += third >= np.maximum(first, second)
    own = np.arange(members)
    return [other + (other >= own) for other in (first, second, third)]
