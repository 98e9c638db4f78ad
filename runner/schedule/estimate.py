"""Estimates the time that runs will take, from the runs that have been timed.

A run's time is its pace, in seconds an evaluation, times the share of its budget that it uses.
A cell that has not run takes both from the cells like it. Nothing is assumed of a method in a
dimension, or on an own objective, until it has run there.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from math import inf
from statistics import fmean
from typing import NamedTuple

from ..grid.grid import Grid
from .tasks import Cell, Cost, Stack
from .timings import Timing

WARM_UP_FACTOR = 2.0  # a cell's first timing, if so much slower than all the others, loaded code
MOST_DONE = 0.95  # of a run under way, however far it has outlasted the others

Family = tuple[str, int, str]  # a method's id, a dimension, and an own objective's name or ""


class Estimate(NamedTuple):
    seconds: float  # of wall time
    untimed: list[str]  # the methods whose runs it leaves out, wholly or in part


class Estimator:
    def __init__(self, grid: Grid, cells: Iterable[Stack], stored: Iterable[Timing] = ()) -> None:
        """`cells` are those that may be timed or estimated, with the seeds that run together."""
        self._grid = grid
        self._cells = {stack.cell: stack for stack in cells}
        self._stored: dict[Cell, list[Timing]] = defaultdict(list)
        self._live: dict[Cell, list[Timing]] = defaultdict(list)
        # Stored runs have no order, so the slowest is taken for the first.
        for timing in sorted(stored, key=lambda t: -t.seconds / t.evaluations):
            if timing.cell in self._cells:
                self._stored[timing.cell].append(timing)

    @property
    def stored_cells(self) -> set[Cell]:
        return set(self._stored)

    def learn(self, timings: Iterable[Timing]) -> None:
        for timing in timings:
            if timing.evaluations and timing.seconds:
                self._live[timing.cell].append(timing)

    def estimate(
        self, runs_left: Mapping[Cell, int], workers: int, under_way: Sequence[Timing] = ()
    ) -> Estimate:
        """The time for so many runs of each cell, of which those `under_way` are partly done."""
        timings = self._timings(under_way)
        paces, shares = self._paces(timings), self._shares(timings)
        begun: dict[Cell, list[Timing]] = defaultdict(list)
        for timing in under_way:
            begun[timing.cell].append(timing)
        total, longest = 0.0, 0.0
        capped: dict[str, float] = defaultdict(float)  # by objective, where `parallel` caps it
        untimed: dict[str, None] = {}
        for cell, runs in runs_left.items():
            if not runs:
                continue
            if cell not in paces:
                untimed[self._grid.methods[cell[0]].label] = None
                continue
            problem = self._grid.problems[cell[1]]
            evaluations = min(
                shares[cell] * self._cells[cell].cost.evaluations,
                (problem.stop.seconds or inf) / paces[cell],
            )
            run_seconds = paces[cell] * evaluations
            stacks = [
                run_seconds * (t.runs - min(t.evaluations / evaluations, MOST_DONE * t.runs))
                for t in begun.get(cell, ())
                if not t.whole
            ]
            waiting = max(runs - sum(t.runs for t in begun.get(cell, ())), 0)
            seconds = sum(stacks) + run_seconds * waiting
            total += seconds
            longest = max(longest, run_seconds if waiting else 0.0, *stacks)
            if problem.code and problem.calling.most_at_once:
                capped[problem.code.name] += seconds / problem.calling.most_at_once
        return Estimate(max(total / workers, longest, *capped.values()), list(untimed))

    def _timings(self, under_way: Sequence[Timing]) -> dict[Cell, list[Timing]]:
        """Each cell's best evidence. Stored runs may come from another machine."""
        begun: dict[Cell, list[Timing]] = defaultdict(list)
        for timing in under_way:
            if timing.evaluations and timing.seconds:
                begun[timing.cell].append(timing)
        return {**begun, **self._stored, **self._live}

    def _family(self, cell: Cell) -> Family:
        problem = self._grid.problems[cell[1]]
        objective = problem.code.name if problem.code else ""
        return self._grid.methods[cell[0]].id, problem.dimension, objective

    def _paces(self, timings: dict[Cell, list[Timing]]) -> dict[Cell, float]:
        """The pace of every cell whose family has been timed."""
        paces = {cell: _pace(self._cells[cell], some) for cell, some in timings.items()}
        families: dict[Family, list[Cell]] = defaultdict(list)
        for cell in paces:
            families[self._family(cell)].append(cell)
        means = {name: fmean(paces[cell] for cell in cells) for name, cells in families.items()}
        # What a function costs beyond the average shows best in the quickest method that met it.
        surcharges: dict[int, tuple[float, float]] = {}
        for name in sorted(means, key=lambda name: -means[name]):
            if len(families[name]) > 1:
                surcharges |= {c[1]: (paces[c] - means[name], means[name]) for c in families[name]}

        def surcharge(cell: Cell, mean: float) -> float:
            extra, their_mean = surcharges.get(cell[1], (0.0, mean))
            return extra * min(mean / their_mean, 1)

        bases = {
            name: means[name] - fmean(surcharge(cell, means[name]) for cell in cells)
            for name, cells in families.items()
        }
        for cell in self._cells.keys() - paces.keys():
            if (name := self._family(cell)) in means:
                paces[cell] = max(bases[name] + surcharge(cell, means[name]), means[name] / 10)
        return paces

    def _shares(self, timings: dict[Cell, list[Timing]]) -> dict[Cell, float]:
        """The share of its budget that a run of each cell uses."""
        shares: dict[Cell, float] = {}
        by_method, by_problem = defaultdict(list), defaultdict(list)
        for cell, some in timings.items():
            if whole := [timing for timing in some if timing.whole]:
                budgets = self._cells[cell].cost.evaluations * sum(t.runs for t in whole)
                shares[cell] = sum(t.evaluations for t in whole) / budgets
                by_method[cell[0]].append(shares[cell])
                by_problem[cell[1]].append(shares[cell])
        # One full budget is counted in, so that one easy function does not speak for all.
        methods = {method: fmean([1.0, *some]) for method, some in by_method.items()}
        problems = {problem: fmean(some) for problem, some in by_problem.items()}
        for cell in self._cells.keys() - shares.keys():
            usual = methods.get(cell[0], 1.0)
            shares[cell] = (usual + problems.get(cell[1], usual)) / 2
        return shares


def _pace(stack: Stack, timings: list[Timing]) -> float:
    """The seconds that an evaluation will take in a stack of this size."""
    paces = [(_restacked(t, stack.cost, len(stack.seeds)), t.evaluations) for t in timings]
    if len(paces) > 1 and paces[0][0] > WARM_UP_FACTOR * max(paces[1:])[0]:
        del paces[0]
    return fmean(*zip(*paces, strict=True))


def _restacked(timing: Timing, cost: Cost, runs: int) -> float:
    """A timing's pace, had its stack shared the overhead of each call among so many runs."""
    pace = timing.seconds / timing.evaluations
    # A population that grows makes more evaluations in the same number of calls.
    growth = max(timing.evaluations / timing.runs / cost.evaluations, 1) if timing.whole else 1
    then, now = (cost.shared / growth / min(size, cost.largest) for size in (timing.runs, runs))
    in_proportion = pace * (now + cost.per_run) / (then + cost.per_run)
    by_difference = pace + (now - then) / cost.evaluations
    return min(in_proportion, by_difference, key=lambda changed: abs(changed - pace))
