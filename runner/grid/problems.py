"""A case: one objective in one dimension and scenario, under one stop rule."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ...functions import Problem, UnavailableError
from ...functions.benchmark import Array
from ..errors import JobError
from ..job.model import Stop
from ..store.ids import digest
from ..usercode.code import Code
from .functions import Objective
from .scenarios import Scenario
from .stop import StopRule, stop_rule


@dataclass(frozen=True, eq=False)
class Case:
    function: str  # the label
    problem: Problem
    scenario: Scenario
    box: Array  # the start box: (D, 2), or (1, 2) where all coordinates are alike
    stop: StopRule
    code: Code | None = None
    vectorized: bool = True

    @property
    def dimension(self) -> int:
        return self.problem.dimension

    @property
    def full_box(self) -> Array:
        return np.broadcast_to(self.box, (self.dimension, 2))

    @cached_property
    def problem_id(self) -> str:
        problem, scenario = self.problem, self.scenario
        source: list[Any] = [problem.name, problem.benchmark.revision, problem.data]
        if self.code:
            source = [self.code.digest, self.vectorized, problem.maximize, problem.optimum]
            source.append(problem.optimum_at if scenario.moved or scenario.rotated else None)
        domain = [
            scenario.name,
            scenario.bounded,
            scenario.moved,
            scenario.offset,
            scenario.rotated,
        ]
        return digest([source, self.dimension, self.box, domain])

    @cached_property
    def id(self) -> str:
        return digest([self.problem_id, self.stop.as_table()])

    @property
    def misses_optimum(self) -> bool:
        """Is the optimum known to lie beyond a start box that may be left?"""
        return self.scenario.outside or (not self.scenario.bounded and self._optimum_is_beyond())

    @property
    def excludes_optimum(self) -> bool:
        return self.scenario.bounded and self._optimum_is_beyond()

    def _optimum_is_beyond(self) -> bool:
        scenario, benchmark = self.scenario, self.problem.benchmark
        own_box = self.box.tolist() == np.reshape(benchmark.box, (-1, 2)).tolist()
        if scenario.moved or benchmark.instances or (own_box and scenario.offset is None):
            return False
        if (at := self.problem.optimum_at) is None:
            return False
        at = at + np.asarray(scenario.offset or 0.0)
        return bool(((at < self.box[:, 0]) | (at > self.box[:, 1])).any())


@dataclass(frozen=True)
class LeftOut:
    function: str
    dimension: int
    scenario: str
    reason: str


def cases_of(
    objective: Objective, dimension: int, scenarios: list[Scenario], stop: Stop
) -> Iterator[Case | LeftOut]:
    label = objective.entry.label or objective.benchmark.name
    if refusal := objective.refuses(dimension):
        yield from (LeftOut(label, dimension, scenario.name, refusal) for scenario in scenarios)
        return
    problem = _problem(objective, dimension)
    rule = stop_rule(dimension, stop, objective.entry)
    for scenario in scenarios:
        if refusal := scenario.refuses(dimension, problem.benchmark.optimum_at is not None):
            yield LeftOut(label, dimension, scenario.name, refusal)
            continue
        avoided = scenario.outside and not problem.benchmark.instances
        box = scenario.start_box(objective.box, problem.optimum_at if avoided else None)
        box = box[:1] if (box == box[0]).all() else box
        yield Case(label, problem, scenario, box, rule, objective.code, objective.vectorized)


def _problem(objective: Objective, dimension: int) -> Problem:
    try:
        problem = objective.benchmark.problem(dimension)
    except UnavailableError as error:
        raise JobError(str(error)) from None
    if objective.code is None:
        return problem
    # Plain values only: a function of the user's module could not be unpickled on a worker.
    at = None if problem.optimum_at is None else tuple(problem.optimum_at)
    return replace(problem.benchmark, optimum=problem.optimum, optimum_at=at).problem(dimension)
