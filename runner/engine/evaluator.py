"""The one path of an evaluation: from a method's points, through the objective, to the meter."""

from collections.abc import Callable, Sequence

import numpy as np

from ...algorithms.core.arena import Array, Integers, Mask
from ..grid.problems import GridProblem
from ..store.code_records import Sample
from .meter import Meter
from .objective import Formula, Instances, ObjectiveKind
from .own_objective import OwnObjective
from .time_limit import TimeLimit, TimeUp
from .transform import TransformedProblem


class AllRunsEnded(BaseException):
    """Unwinds a method that has no run left. Not an `Exception`, so that no library catches it."""


class Evaluator:
    """Takes each batch of a stack through the transformed problem, the objective and the meter.

    Every kind of objective goes this way. It guarantees that a costly objective is asked only
    about points that count, and that a time limit never interrupts the meter's counting.
    """

    def __init__(
        self,
        problem: GridProblem,
        seeds: Sequence[int],
        clock: TimeLimit,
        pulse: Callable[[int], None],
        checks_points: bool,
    ) -> None:
        self.transformed = transformed = TransformedProblem(problem, seeds)
        maximize = problem.definition.maximize
        self.meter = Meter(problem.stop, transformed.optimum, maximize, problem.dimension)
        self.objective = _objective(problem, transformed, pulse)
        self._reads = problem.code.reads if problem.code else None
        self.first: Sample | None = None  # an own objective's first value, to check it by later
        self._seeds = seeds
        self.checks_points, self._clock, self._pulse = checks_points, clock, pulse

    def values(self, x: Array, active: Mask | None) -> tuple[Array, Mask | None]:
        """The problem's values, not yet counted, and which points they are for."""
        points, penalty = self.transformed.place(x)
        if self._reads is None:
            values, active = self.objective.values(points, active, self.meter)
            return self.transformed.adjust(values, penalty, active), active
        with self._reads:
            values, active = self.objective.values(points, active, self.meter)
        values = self.transformed.adjust(values, penalty, active)
        if self.first is None and active is not None:
            for run, column in np.argwhere(active & np.isfinite(values))[:1]:
                seed = self._seeds[self.meter.run_state.position[run]]
                self.first = Sample(seed, x[run, column].tolist(), float(values[run, column]))
        return values, active

    def keep(self, runs: Integers) -> None:
        """Forget all other runs."""
        for part in (self.transformed, self.objective, self.meter):
            part.keep(runs)

    def evaluate(self, x: Array, active: Mask | None) -> Array:
        """Counted values, as `Arena.evaluate` describes them."""
        meter, clock, costly = self.meter, self._clock, self.objective.costly
        if meter.any_ended or costly:
            offered = np.ones(x.shape[1], bool) if active is None else active
            active = meter.running[:, None] & offered
            active = meter.affordable(active) if costly else active
        values, active = self.values(x, active)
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


def _objective(
    problem: GridProblem, transformed: TransformedProblem, pulse: Callable[[int], None]
) -> ObjectiveKind:
    if problem.code:
        return OwnObjective(problem.code.load(), problem.vectorized, pulse)
    if problem.definition.benchmark.instances:
        return Instances(transformed.instances)
    return Formula(problem.definition)
