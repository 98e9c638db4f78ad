"""The real-coded genetic algorithm that the life-cycle paper plots as its rival.

J. Kiatwuthiamorn and A. Thammano, "Swarm optimization algorithm based on the ant colony life
cycle", Malaysian Journal of Computer Science, special issue, 2019, 1-14.
https://doi.org/10.22452/mjcs.sp2019no2.1

The paper gives no settings for it, so these are ours.
"""

from dataclasses import dataclass

import numpy as np

from ..core.algorithm import Algorithm, Footprint, parameter, population
from ..core.arena import Arena, Array
from ..core.arrays import best_of, pick, true_columns


@dataclass
class Population:
    x: Array  # (runs, members, D)
    values: Array


@dataclass(frozen=True)
class GA(Algorithm):
    """Genetic algorithm: binary tournaments, arithmetic crossover, uniform mutation, one elite.

    >>> from formicary import minimize
    >>> minimize(lambda x: x @ x, [(-3, 5)] * 2, "ga", evaluations=2000).fun < 0.01
    True
    """

    leaves_box = False

    members: int = population(205, "population size", low=2)
    crossover: float = parameter(0.8, "chance that two parents are blended", low=0, high=1)
    mutation: float = parameter(0.01, "chance that a gene is drawn anew", low=0, high=1)

    def start(self, arena: Arena) -> Population:
        x = arena.sample(self.members)
        return Population(x, arena.evaluate(x))

    def step(self, generation: Population, arena: Arena) -> None:
        children = arena.clip(self.mutate(self.breed(generation, arena), arena))
        elite, elite_f = best_of(generation.x, generation.values)
        generation.x[:, 0], generation.values[:, 0] = elite, elite_f
        generation.x[:, 1:], generation.values[:, 1:] = children, arena.evaluate(children)

    def footprint(self, dimension: int) -> Footprint:
        return Footprint(self.members)

    def breed(self, generation: Population, arena: Arena) -> Array:
        """Two children a pair: m + a (f - m) and f - a (f - m), with a = 0 if not crossed."""
        pairs = self.members // 2
        mother, father = (self.tournament(generation, pairs, arena) for _ in range(2))
        blend = arena.random.uniform(pairs, 1) * (arena.random.uniform(pairs, 1) < self.crossover)
        exchange = blend * (father - mother)
        return np.concatenate([mother + exchange, father - exchange], axis=1)[:, : self.members - 1]

    def tournament(self, generation: Population, count: int, arena: Arena) -> Array:
        """`count` parents, each the better of two random members."""
        first, second = (arena.random.integers(self.members, count) for _ in range(2))
        first_wins = pick(generation.values, first) <= pick(generation.values, second)
        return pick(generation.x, np.where(first_wins, first, second))

    def mutate(self, children: Array, arena: Arena) -> Array:
        """Draw some genes anew, uniformly in the box."""
        mutated = arena.random.uniform(*children.shape[1:]) < self.mutation
        gene = true_columns(mutated)
        width = arena.upper - arena.lower
        children[mutated] = arena.lower[gene] + arena.random.uniform(where=mutated) * width[gene]
        return children
