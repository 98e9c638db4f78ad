"""The pheromone of one RACO or ARACO iteration.

Equation numbers are those of the paper that raco.py cites.
"""

import numpy as np

from ..core.arena import Arena, Array, Integers, Mask
from ..core.arrays import Entries, keep_better, spread
from ..core.padding import padded_uniform

HEAVIEST = 1e100  # a cap on Q / f, so that sums of weights stay finite


class Trail:
    """The matrix τ, kept as the list of deposits that make it.

    A deposit adds one weight to one cell of every variable. So drawing a cell in proportion to
    τ is the same as drawing a deposit by weight and taking its cell, at a cost that does not
    grow with the grid. Most draws fall on the best path's deposits and need no look-up at all.
    """

    def __init__(self, cells: Integers, values: Array, rounds: int) -> None:
        """Start from the scouts' cells (runs, n, D) and values (runs, n), best first."""
        runs, self._used, dimension = cells.shape
        self.best, self.best_f = cells[:, 0].astype(float), values[:, 0].copy()
        self._scale = 10 ** (np.floor(np.log10(self.best_f)) + 1)  # Q, eq. 3
        self._cells = np.empty((runs, self._used + rounds, dimension))
        self._cells[:, : self._used] = cells
        # Running totals of the weights, a row a deposit, so that a round touches whole rows.
        self._totals = np.zeros((self._used + rounds, runs))
        self._totals[: self._used] = self._weigh(values.T).cumsum(0)
        self._best_weight = self._weigh(self.best_f)
        # The weight of all deposits made before the best path was found.
        self._older = self._totals[self._used - 1].copy()

    def walk(self, arena: Arena, ants: int, present: Mask | None) -> Array:
        """The cells (runs, ants, D) that a round of ants chooses, by eq. 4."""
        chance = padded_uniform(arena, ants, present)
        paths = spread(self.best, ants)
        total = self._totals[self._used - 1]
        strays = Entries(chance < (self._older / total)[:, None])  # choices off the best path
        if len(strays.positions):
            run, choice = np.divmod(strays.positions, chance.shape[1])
            marks = chance[run, choice] * total[run]
            passed = self._totals[: self._used - 1].take(run, axis=1) <= marks
            deposit = passed.sum(0, dtype=np.int32)
            strays.set(paths, self._cells[run, deposit, choice % arena.dimension])
        return paths

    def follow(self, path: Array, value: Array) -> None:
        """Take a round's best path where it beats the best so far."""
        better = keep_better(self.best, self.best_f, path, value)
        self._best_weight = self._weigh(self.best_f)
        self._older[better] = self._totals[self._used - 1, better]

    def evaporate_and_deposit(self, evaporation: float) -> None:
        """τ = (1 - rho) τ (eq. 5), and then τ = τ + Q / f on the best path (eq. 2)."""
        self._totals[: self._used] *= 1 - evaporation
        self._older *= 1 - evaporation
        self._totals[self._used] = self._totals[self._used - 1] + self._best_weight
        self._cells[:, self._used] = self.best
        self._used += 1

    def levels(self, positions: int) -> Array:
        """τ itself, of shape (runs, D, positions)."""
        runs, _, dimension = self._cells.shape
        cells = self._cells[:, : self._used].astype(np.intp)
        cells += np.arange(runs * dimension).reshape(runs, 1, dimension) * positions
        weights = np.diff(self._totals[: self._used], axis=0, prepend=0).T.repeat(dimension)
        flat = np.bincount(cells.ravel(), weights, runs * dimension * positions)
        return flat.astype(float, copy=False).reshape(runs, dimension, positions)

    def peaks(self, positions: int) -> Integers:
        """r: each variable's position of most pheromone."""
        return self.levels(positions).argmax(-1)

    def _weigh(self, values: Array) -> Array:
        """Q / f. The paper leaves values of 0 and below open: they weigh 1."""
        usable = (values > 0) & (self._scale > 0) & (self._scale < np.inf)
        return np.where(usable, np.minimum(self._scale / values, HEAVIEST), 1.0)
