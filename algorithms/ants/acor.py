"""ACO_R: Socha and Dorigo (2008), Ant colony optimization for continuous domains."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..core.algorithm import Algorithm, Footprint, parameter, population
from ..core.arena import Arena, Array
from ..core.arrays import pick, roulette, squared_norm


@dataclass
class Archive:
    x: Array  # (runs, D, k), unsorted: sums over the members then run along the fast axis
    values: Array  # (runs, k)

    def replace_worst(self, x: Array, values: Array) -> None:
        """In each run where the new point beats the worst member."""
        worst = self.values.argmax(1)
        (gained,) = (values < pick(self.values, worst)).nonzero()
        if len(gained):
            worst = worst[gained]
            self.x[gained, :, worst], self.values[gained, worst] = x[gained], values[gained]


@dataclass(frozen=True)
class ACOR(Algorithm):
    """Ants draw from normal distributions around members of an archive of the best points."""

    archive: int = population(50, "points kept, k", low=2)
    ants: int = population(2, "new points in one iteration")
    q: float = parameter(0.1, "how far down the ranking guides are chosen", low=1e-12)
    xi: float = parameter(0.85, "factor on the archive's spread", low=0)
    rotate: bool = parameter(False, "draw along the archive's own directions, as the original")

    def start(self, arena: Arena) -> Archive:
        x = arena.sample(self.archive)
        return Archive(x.swapaxes(1, 2).copy(), arena.evaluate(x))

    def step(self, archive: Archive, arena: Arena) -> None:
        run = np.arange(arena.runs)
        rank = self.rank_ceilings.searchsorted(arena.random.uniform(self.ants), side="right")
        guides = archive.x[run[:, None], :, pick(archive.values.argsort(1), rank)]
        offsets = archive.x[:, None] - guides[..., None]  # (runs, ants, D, k)
        moves = self.rotated_moves(offsets, arena) if self.rotate else self.moves(offsets, arena)
        ants = arena.clip(guides + self.xi / (self.archive - 1) * moves)
        values = arena.evaluate(ants)
        for ant in range(self.ants):
            archive.replace_worst(ants[:, ant], values[:, ant])

    def footprint(self, dimension: int) -> Footprint:
        floats = self.ants * self.archive * dimension // 3
        return Footprint(self.ants, floats=floats, effort=3 * dimension if self.rotate else 3)

    @cached_property
    def rank_ceilings(self) -> Array:
        weights = np.exp(-0.5 * (np.arange(self.archive) / (self.q * self.archive)) ** 2)
        ceilings = weights.cumsum()
        return ceilings / ceilings[-1]

    def moves(self, offsets: Array, arena: Arena) -> Array:
        distance = np.einsum("...k->...", np.abs(offsets, out=offsets))
        return distance * arena.random.normal(self.ants, arena.dimension)

    def rotated_moves(self, offsets: Array, arena: Arena) -> Array:
        """Build each ant's axes in turn, each toward a member far off the earlier ones."""
        rest = np.ascontiguousarray(offsets.swapaxes(2, 3))  # (runs, ants, k, D)
        move = np.zeros((arena.runs, self.ants, arena.dimension))
        for _ in range(arena.dimension):
            lengths = squared_norm(rest)
            weights = (lengths / lengths.max(-1, keepdims=True)) ** 2  # distance to the 4th
            member = roulette(weights, arena.random.uniform(self.ants, 1))[..., 0]
            length = np.sqrt(pick(lengths, member, axis=2))[..., None]
            axis = np.where(length > 0, pick(rest, member, axis=2) / length, 0)
            along = np.einsum("rakd,rad->rak", rest, axis)
            move += (np.abs(along).sum(-1) * arena.random.normal(self.ants))[..., None] * axis
            rest -= along[..., None] * axis[:, :, None]
        return move
