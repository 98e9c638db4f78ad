"""Calls a user's objective: one run at a time, on copies, and only for points that count."""

from collections.abc import Callable
from numbers import Real
from pathlib import Path
from time import perf_counter
from typing import Any

import numpy as np

from ...algorithms.core.arena import Array, Mask
from ...functions import Benchmark
from ..errors import brief
from .meter import Meter
from .objective import ObjectiveKind
from .run_state import Reason
from .time_limit import TimeUp


class BadValueError(TypeError):
    """An objective returned something that is not its value."""


class OwnObjective(ObjectiveKind):
    costly = True

    def __init__(self, subject: Any, vectorized: bool, pulse: Callable[[int], None]) -> None:
        super().__init__()
        self._function = subject.formula if isinstance(subject, Benchmark) else subject
        self._vectorized, self._pulse = vectorized, pulse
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
                try:
                    self._call(points[run, columns], found, meter.target_watch(run))
                except TimeUp:
                    pass  # what was found still counts; the caller sees the clock
                except (Exception, SystemExit) as error:
                    self.errors[int(meter.run_state.position[run])] = error
                    meter.end(np.arange(len(wanted)) == run, Reason.FAILED)
                    continue
                values[run, columns[: len(found)]] = found
                evaluated[run, columns[: len(found)]] = True
                self.calls += len(found)
        self.seconds += perf_counter() - started
        return values, evaluated

    def _call(self, points: Array, found: list[float], ends_run: Callable[[float], bool]) -> None:
        if self._vectorized:
            found += self._numbers(self._function(points), len(points))
            return
        for point in points:
            value = self._function(point)
            found.append(value if type(value) is float else self._number(value))
            if ends_run(found[-1]):
                return
            self._pulse(self.calls + len(found))

    def _number(self, value: object) -> float:
        return float(value) if isinstance(value, Real) else self._numbers(value, 1)[0]

    def _numbers(self, value: Any, count: int) -> list[float]:
        try:
            array = np.asarray(value)
        except ValueError:  # of uneven shape, such as (value, gradient)
            array = np.asarray(None)
        fits = array.shape in ((count,), (count, 1)) or (not self._vectorized and array.size == 1)
        if array.dtype.kind in "fiub" and fits:
            return array.astype(float).ravel().tolist()
        got = f"an array of shape {array.shape}" if array.ndim and not fits else brief(value)
        got = f"a tuple of {len(value)}" if isinstance(value, tuple) else got
        wanted = f"one number for each of the {count} points" if self._vectorized else "one number"
        code = getattr(self._function, "__code__", None)
        place = f" ({Path(code.co_filename).name}:{code.co_firstlineno})" if code else ""
        raise BadValueError(f"the objective returned {got}, not {wanted}{place}")
