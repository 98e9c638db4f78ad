"""Takes a batch from the transformed, or from the user's objective, to the meter."""

from collections.abc import Callable, Sequence

import numpy as np

from ...algorithms.core.arena import Array, Mask
from ..grid.problems import GridProblem
from .meter import Meter
from .own_objective import OwnObjective
from .time_limit import TimeLimit, TimeUp
from .transform import TransformedProblem


class AllRunsEnded(BaseException):
    """Unwinds a method that has no run left. Not an `Exception`, so that no library catches it."""


class Evaluator:
    def __init__(
        self,
        problem: GridProblem,
        seeds: Sequence[int],
        clock: TimeLimit,
        pulse: Callable[[int], None],
        checks_points: bool,
    ) -> None:
        self.transformed = TransformedProblem(problem, seeds)
        self.meter = Meter(
            problem.stop, self.transformed.optimum, problem.definition.maximize, problem.dimension
        )
        self.own = (
            OwnObjective(problem.code.load(), problem.vectorized, pulse) if problem.code else None
        )
        self.checks_points, self._clock, self._pulse = checks_points, clock, pulse

    def evaluate(self, x: Array, active: Mask | None) -> Array:
        meter, clock = self.meter, self._clock
        if meter.any_ended or self.own:
            active = meter.running[:, None] & (
                np.ones(x.shape[1], bool) if active is None else active
            )
        if self.own and active is not None:
            values, active = self.own.values(
                self.transformed.place(x), meter.affordable(active), meter
            )
            values = self.transformed.with_noise(values, active)
        else:
            values = self.transformed.values(x, active)
        clock.shielded = True
        values = meter.record(x, values, active)
        clock.shielded = False
        if meter.any_ended and not meter.running.any():
            raise AllRunsEnded
        if clock.expired:
            raise TimeUp
        if self.checks_points:  # own code may stay within one step for the whole run
            self._pulse(int(meter.run_state.evaluations.sum()))
        return values
