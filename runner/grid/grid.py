"""A job expanded into its grid: methods × cases × seeds."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeVar

from ..errors import JobError
from ..job import limits
from ..job.model import Job, Stop, as_table
from .functions import Objective, objectives_of
from .methods import Method, methods_of
from .parameters import shown
from .problems import Case, LeftOut, cases_of
from .scenarios import Scenario, scenario_of

Entry = TypeVar("Entry")
Item = TypeVar("Item")


@dataclass(frozen=True, eq=False)
class Grid:
    name: str
    methods: list[Method]
    cases: list[Case]
    seeds: Sequence[int]
    job: dict[str, Any]  # the job as plain data
    left_out: list[LeftOut] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def has_own_code(self) -> bool:
        return any(method.code for method in self.methods) or any(case.code for case in self.cases)

    @property
    def cells(self) -> int:
        return len(self.methods) * len(self.cases)

    @property
    def runs(self) -> int:
        return self.cells * len(self.seeds)


def expand(job: Job, folder_of: Callable[[str], Path]) -> Grid:
    """`folder_of(key)` is the folder against which that key's paths are read."""
    notes: list[str] = []
    scenarios = _each("scenarios", job.scenarios, lambda entry: [scenario_of(entry)], 1000)
    scenarios = list(dict.fromkeys(scenarios))
    if len({scenario.name for scenario in scenarios}) < len(scenarios):
        raise JobError("two different scenarios have one name", ("scenarios",))
    methods = _each(
        "algorithms",
        job.algorithms,
        lambda e: methods_of(e, folder_of("algorithms")),
        limits.METHODS,
    )
    methods = _distinct_methods(methods, notes)

    def sized(entry: Any) -> list[tuple[Objective, tuple[int, ...]]]:
        objectives = objectives_of(entry, folder_of("functions"))
        return [(objective, objective.dimensions(job.dimensions)) for objective in objectives]

    objectives = _each("functions", job.functions, sized, limits.PROBLEMS)
    problems = sum(len(dimensions) for _, dimensions in objectives) * len(scenarios)
    _check_size(problems, limits.PROBLEMS, "problems")
    _check_size(problems * len(methods), limits.CELLS, "cells")
    _check_size(problems * len(methods) * len(job.seeds), limits.RUNS, "runs")

    cases, left_out = _cases(objectives, scenarios, job.stop)
    if not cases:
        first = left_out[0]
        raise JobError(
            f"nothing to run: {first.function} in {first.dimension}-D under {first.scenario} "
            f"cannot exist: {first.reason}"
        )
    for method in methods:
        if method.needs_budget and any(case.stop.evaluations is None for case in cases):
            raise JobError(
                f"{method.label} does not yield, so it needs a limit on `evaluations`", ("stop",)
            )
    if fenced := list(dict.fromkeys(case.function for case in cases if case.excludes_optimum)):
        names = ", ".join(fenced[:3]) + " and others" * (len(fenced) > 3)
        notes.append(f"hard bounds exclude the known optimum of {names}, so no run may succeed")
    return Grid(job.name, methods, cases, job.seeds, as_table(job), left_out, notes)


def _each(
    key: str, entries: list[Entry], make: Callable[[Entry], list[Item]], limit: int
) -> list[Item]:
    items: list[Item] = []
    for index, entry in enumerate(entries):
        with _at(key, index):
            items += make(entry)
        _check_size(len(items), limit, key)
    return items


@contextmanager
def _at(*place: str | int) -> Iterator[None]:
    try:
        yield
    except JobError as error:
        raise JobError(str(error), (*place, *error.place), error.word) from None


def _check_size(size: int, limit: int, what: str) -> None:
    if size > limit:
        raise JobError(f"{size:,} {what} are over the limit of {limit:,}; split the job")


def _distinct_methods(methods: list[Method], notes: list[str]) -> list[Method]:
    if len(methods) == 1:
        return methods
    by_id: dict[str, Method] = {}
    labels: set[str] = set()
    for method in methods:
        first = by_id.setdefault(method.id, method)
        if first is not method and first.label != method.label:
            notes.append(f"{method.label} is the same as {first.label}, and runs once")
        elif first is method and method.label in labels:
            raise JobError(f"two methods are labelled {method.label!r}", ("algorithms",))
        labels.add(first.label)
    return list(by_id.values())


def _cases(
    objectives: list[tuple[Objective, tuple[int, ...]]], scenarios: list[Scenario], stop: Stop
) -> tuple[list[Case], list[LeftOut]]:
    made: list[tuple[Case, Objective]] = []
    left_out: dict[LeftOut, None] = {}
    for objective, dimensions in objectives:
        with _at("functions"):
            for dimension in dimensions:
                for case in cases_of(objective, dimension, scenarios, stop):
                    if isinstance(case, LeftOut):
                        left_out[case] = None
                    else:
                        made.append((case, objective))
    if len(made) == 1:  # `minimize` comes this way, and should not pay for a digest of its data
        return [made[0][0]], list(left_out)
    found: dict[str, tuple[Case, Objective]] = {}
    for case, objective in made:
        found.setdefault(case.id, (case, objective))

    # Entries of one function in one dimension are told apart by what they set.
    rivals = defaultdict(set)
    for case, objective in found.values():
        rivals[case.function, case.dimension].add(objective)
    cases = [
        replace(case, function=_full_label(objective))
        if len(rivals[case.function, case.dimension]) > 1
        else case
        for case, objective in found.values()
    ]
    counts = Counter((case.function, case.dimension, case.scenario.name) for case in cases)
    for (name, _, _), count in counts.items():
        if count > 1:
            raise JobError(f"two functions are named {name!r}: give each a `label`", ("functions",))
    return cases, list(left_out)


def _full_label(objective: Objective) -> str:
    table = as_table(objective.entry)
    settings = table.items() if isinstance(table, dict) else ()
    unshown = ("name", "label", "dimensions", "files")
    inside = ", ".join(f"{key}={shown(value)}" for key, value in settings if key not in unshown)
    return objective.entry.label or objective.benchmark.name + (f"({inside})" if inside else "")
