"""The one place where evaluations are counted, ranked, traced and stopped."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, fields
from enum import IntEnum
from functools import lru_cache
from math import inf, isfinite

import numpy as np
from numpy.typing import ArrayLike

from ...algorithms.arena import Array, Integers, Mask
from ...algorithms.stacked import keep_better, pick
from ..grid import limits
from ..grid.stop import StopRule

TRACE_POINTS_A_DECADE = 20
NEVER = np.iinfo(np.int64).max


class Reason(IntEnum):
    """Why a run ended. The lower-case name is its `stop_reason`."""

    RUNNING = 0
    TARGET = 1
    EVALUATIONS = 2
    ITERATIONS = 3
    SECONDS = 4
    GRID_STEP = 5
    FINISHED = 6  # the method had nothing more to try
    CALLBACK = 7
    NO_FINITE_VALUE = 8
    FAILED = 9  # never stored


@dataclass
class Tally:
    """What is known of each run. Values are signed so that lower is better."""

    position: Integers  # in the stack as it started
    optimum: Array  # NaN where unknown
    tolerance: Array
    evaluations: Integers
    iterations: Integers
    best_f: Array
    best_x: Array
    reason: Integers
    evaluations_to_target: Integers  # 0: not reached
    iterations_to_target: Integers
    trace: Array  # the best value at each of the meter's marks
    seconds: Array

    def select(self, runs: Integers) -> Tally:
        return Tally(*(getattr(self, spec.name)[runs] for spec in fields(self)))

    @staticmethod
    def join(parts: list[Tally]) -> Tally:
        names = [spec.name for spec in fields(Tally)]
        return Tally(*(np.concatenate([getattr(part, name) for part in parts]) for name in names))


@lru_cache(maxsize=64)
def marks_of(stop: StopRule) -> Integers:
    """The counts at which the best is recorded: log-spaced, the checkpoints and the budget."""
    last = stop.evaluations or limits.EVALUATIONS
    powers = np.arange(int(TRACE_POINTS_A_DECADE * np.log10(last)) + 1) / TRACE_POINTS_A_DECADE
    spaced = np.rint(10**powers).astype(np.int64)
    return np.array(sorted({*spaced[spaced < last].tolist(), *stop.checkpoints, last, NEVER}))


class Meter:
    def __init__(self, stop: StopRule, optimum: Array, maximize: bool, dimension: int) -> None:
        runs = len(optimum)
        self.stop, self.marks, self.sign = stop, marks_of(stop), -1.0 if maximize else 1.0
        self.iteration = 0
        self.any_ended = False
        self.tally = Tally(
            position=np.arange(runs),
            optimum=self.sign * optimum,
            tolerance=stop.target + stop.relative_target * np.abs(optimum),
            evaluations=np.zeros(runs, dtype=np.intp),
            iterations=np.zeros(runs, dtype=np.intp),
            best_f=np.full(runs, inf),
            best_x=np.full((runs, dimension), np.nan),
            reason=np.zeros(runs, dtype=np.intp),
            evaluations_to_target=np.zeros(runs, dtype=np.intp),
            iterations_to_target=np.zeros(runs, dtype=np.intp),
            trace=np.full((runs, len(self.marks)), inf),
            seconds=np.zeros(runs),
        )
        self.diagnostics: dict[str, Array] = {}  # by position
        self._runs_at_start = runs
        self._look_ahead()

    @property
    def running(self) -> Mask:
        return self.tally.reason == Reason.RUNNING

    def record(self, x: Array, values: Array, active: Mask | None) -> Array:
        """Count a batch, and give back its values as a method sees them. Takes over `values`.

        `active` must leave out the runs that have ended.
        """
        tally, width = self.tally, values.shape[1]
        if self.sign < 0:
            np.negative(values, out=values)
        if active is not None:
            np.putmask(values, ~active, inf)
        if not values.item(values.argmin()) > -inf:  # finds NaN too, and is quicker than `min`
            values[~np.isfinite(values)] = inf
        taken: int | Integers = width if active is None else np.count_nonzero(active, axis=1)

        lowest = pick(values, index := values.argmin(1))
        close = lowest <= self._near_target
        self._quiet -= width
        eventful = self._quiet <= 0 or np.count_nonzero(close)
        if eventful:
            rows = np.flatnonzero(close | (tally.evaluations + taken >= self._next_marks()))
            taken = np.full(len(values), taken)
            taken[rows] = self._follow(rows, values, active)
            lowest = pick(values, index := values.argmin(1))
        tally.evaluations += taken
        if eventful:
            self._look_ahead()

        if np.count_nonzero(lowest < tally.best_f):
            keep_better(tally.best_x, tally.best_f, pick(x, index), lowest)
        return values

    def affordable(self, active: Mask) -> Mask:
        """The active points that the budget still covers."""
        if self.stop.evaluations is None:
            return active
        return active & (
            active.cumsum(1) <= (self.stop.evaluations - self.tally.evaluations)[:, None]
        )

    def target_watch(self, run: int) -> Callable[[float], bool]:
        """Fed one run's next values in turn, says which of them ends it at the target."""
        tally, sign, stops = self.tally, self.sign, self.stop.stop_at_target
        best, optimum = float(tally.best_f[run]), float(tally.optimum[run])
        tolerance = float(tally.tolerance[run])

        def ends_run(value: float) -> bool:
            nonlocal best
            if not sign * value < best or not isfinite(value):
                return False
            best = sign * value
            return stops and abs(best - optimum) <= tolerance

        return ends_run

    def end(self, runs: Mask | bool, reason: Reason) -> None:
        ending = self.running & runs
        if ending.any():
            self.tally.reason[ending], self.tally.iterations[ending] = reason, self.iteration
            self.any_ended = True

    def count(self, name: str, amount: ArrayLike) -> None:
        if name not in self.diagnostics:
            self.diagnostics[name] = np.zeros(self._runs_at_start)
        amounts = self.running * np.asarray(amount) if self.any_ended else np.asarray(amount)
        self.diagnostics[name][self.tally.position] += amounts

    def keep(self, runs: Integers) -> None:
        self.tally, self.any_ended = self.tally.select(runs), False
        self._look_ahead()

    def _next_marks(self) -> Integers:
        return self.marks[self.marks.searchsorted(self.tally.evaluations, side="right")]

    def _look_ahead(self) -> None:
        """Work out what lets most batches skip `_follow`."""
        tally = self.tally
        self._quiet = int((self._next_marks() - tally.evaluations).min(initial=NEVER))
        # A little generous: `_follow` makes the exact test.
        reach = tally.optimum + tally.tolerance + 1e-15 * (np.abs(tally.optimum) + tally.tolerance)
        self._near_target = np.where(tally.evaluations_to_target > 0, -inf, reach)

    def _follow(self, rows: Integers, values: Array, active: Mask | None) -> Integers:
        """Go through these runs' batch point by point. Gives how many points each run counts."""
        tally, batch = self.tally, values[rows]
        counted = np.ones(batch.shape, dtype=bool) if active is None else active[rows]
        number = tally.evaluations[rows, None] + counted.cumsum(1)
        counted &= number <= (self.stop.evaluations or NEVER)
        best = np.minimum(np.minimum.accumulate(batch, axis=1), tally.best_f[rows, None])

        within = counted & (np.abs(best - tally.optimum[rows, None]) <= tally.tolerance[rows, None])
        arrived = np.flatnonzero(within.any(1) & (tally.evaluations_to_target[rows] == 0))
        if len(arrived):
            arrival = number[arrived, within[arrived].argmax(1)]
            tally.evaluations_to_target[rows[arrived]] = arrival
            tally.iterations_to_target[rows[arrived]] = self.iteration
            if self.stop.stop_at_target:
                counted[arrived] &= number[arrived] <= arrival[:, None]
                self.end(tally.evaluations_to_target > 0, Reason.TARGET)

        mark = self.marks.searchsorted(number)
        row, column = np.nonzero(counted & (self.marks[mark] == number))
        tally.trace[rows[row], mark[row, column]] = best[row, column]
        taken = np.count_nonzero(counted, axis=1)
        spent = rows[tally.evaluations[rows] + taken == self.stop.evaluations]
        if len(spent):
            self.end(np.bincount(spent, minlength=len(values)) > 0, Reason.EVALUATIONS)
        if self.any_ended:
            values[rows] = np.where(counted, batch, inf)
        return taken
