"""The nests of the life-cycle optimizer, and their geometry."""

from dataclasses import dataclass

import numpy as np

from ..core.arena import Arena, Array, Integers, Mask
from ..core.arrays import best_of, keep_better, squared_norm
from ..core.padding import distances_to


@dataclass
class Nests:
    """Every array starts (runs, max_nests). Slots that are not `alive` are padding."""

    alive: Mask
    queen: Array  # (.., D)
    queen_f: Array
    radius: Array
    males: Array  # (.., NM, D)
    workers: Array  # (.., NW, D)
    worker_f: Array
    age: Integers
    landmarks: Array  # (.., R, D)
    failures: Integers  # iterations in a row in which a group did not beat the queen

    def distances(self, points: Array) -> Array:
        """From points (runs, n, D) to each queen: (runs, n, max_nests)."""
        return distances_to(points, self.queen, self.alive)

    def measure_territories(self) -> None:
        """A nest reaches half way to the nearest other queen."""
        apart = self.distances(self.queen)
        apart[:, np.eye(self.alive.shape[1], dtype=bool)] = np.inf
        self.radius = apart.min(-1) / 2

    def draw(self, arena: Arena, where: Mask) -> Array:
        """A uniform point in its nest's ball for each entry of `where` (runs, max_nests, n)."""
        nest = np.flatnonzero(where) // where.shape[-1]
        points = arena.random.normal(arena.dimension, where=where)
        length = self.radius.take(nest) * arena.random.uniform(where=where) ** (1 / arena.dimension)
        points *= (length / np.sqrt(squared_norm(points)))[:, None]
        points += self.queen.reshape(-1, arena.dimension).take(nest, axis=0)
        return arena.clip(points)

    def crown(self, ants: Array, values: Array) -> None:
        """The best of each nest's ants (runs, max_nests, n, D) becomes queen if it is better."""
        keep_better(self.queen, self.queen_f, *best_of(ants, values))


def relative_fitness(values: Array, reference: Array) -> Array:
    """1 at or below the reference, falling toward 0: the paper's ratio, for values of any sign."""
    size = np.abs(reference)
    return np.where(values <= reference, 1.0, size / (size + (values - reference)))
