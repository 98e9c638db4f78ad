"""Calls a user's objective: one run at a time, on copies, and only for points that count."""

from collections.abc import Callable
from time import perf_counter
from typing import Any

import numpy as np

from ...algorithms.core.arena import Array, Mask
from ...functions import Benchmark
from .meter import Meter
from .objective import ObjectiveKind
from .returned_values import BadValueError, BatchReader, number_of
from .run_state import Reason
from .time_limit import TimeUp

__all__ = ["BadValueError", "OwnObjective"]


class OwnObjective(ObjectiveKind):
    costly = True

    def __init__(self, subject: Any, vectorized: bool, pulse: Callable[[int], None]) -> None:
        super().__init__()
        self._function = subject.formula if isinstance(subject, Benchmark) else subject
        self._vectorized, self._pulse = vectorized, pulse
        self._batches = BatchReader(self._function)
        self._warnings: Any = np.geterr()  # methods run with NumPy's warnings off; this does not
        self.calls = 0

    def values(self, points: Array, wanted: Mask | None, meter: Meter) -> tuple[Array, Mask]:
        """A run may end part of the way through: at its target, on an error, or out of time."""
        wanted = np.ones(points.shape[:2], dtype=bool) if wanted is None else wanted
        values, evaluated = np.zeros(wanted.shape), np.zeros(wanted.shape, dtype=bool)
        started = perf_counter()
        with np.errstate(**self._warnings):
            for run in np.flatnonzero(wanted.any(1)).tolist():
                columns = np.flatnonzero(wanted[run])
                found: list[float] = []
                position = int(meter.run_state.position[run])
                try:
                    self._call(points[run, columns], found, meter.target_watch(run), position)
                except TimeUp:
                    pass  # what was found still counts; the caller sees the clock
                except (Exception, SystemExit) as error:
                    self.errors[position] = error
                    meter.end(np.arange(len(wanted)) == run, Reason.FAILED)
                    continue
                values[run, columns[: len(found)]] = found
                evaluated[run, columns[: len(found)]] = True
                self.calls += len(found)
        self.seconds += perf_counter() - started
        return values, evaluated

    def _call(
        self, points: Array, found: list[float], ends_run: Callable[[float], bool], position: int
    ) -> None:
        if self._vectorized:
            found += self._batches.values(points, position)
            return
        for point in points:
            value = self._function(point)
            found.append(value if type(value) is float else number_of(value, self._function))
            if ends_run(found[-1]):
                return
            self._pulse(self.calls + len(found))
