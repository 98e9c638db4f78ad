"""What one or more grids still have to run, given what a folder holds."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ..calls.journal import Journal
from ..grid.cells import cell_of
from ..grid.grid import Grid
from ..store.inventory import Inventory
from ..text import counted, duration, rough
from .estimate import Estimator
from .shards import shard
from .tasks import Stack, cut, whole_cells
from .timings import stored_timings


@dataclass(frozen=True)
class Plan:
    grid: Grid  # all methods and problems, as the stacks number them
    cells: dict[str, Stack]  # by cell id, each with all its seeds
    todo: list[Stack]

    @property
    def runs(self) -> int:
        return count_runs(list(self.cells.values()))

    @property
    def done(self) -> int:
        return self.runs - count_runs(self.todo)

    def journalled_runs(self, journal: Journal) -> int:
        """How many of the runs to do have calls in the journal."""
        methods, problems = self.grid.methods, self.grid.problems
        return sum(
            journal.holds(methods[stack.method], problems[stack.problem], seed)
            for stack in self.todo
            if problems[stack.problem].code
            for seed in stack.seeds
        )

    def size(self) -> str:
        """What is left to do, in words."""
        evaluations = sum(stack.cost.evaluations * len(stack.seeds) for stack in self.todo)
        problems = [self.grid.problems[stack.problem] for stack in self.todo]
        capped = all(
            stack.cost.evaluations == problem.stop.evaluations
            for stack, problem in zip(self.todo, problems, strict=True)
        )
        runs = counted(count_runs(self.todo), "run")
        if not capped:  # a footprint is that of the first iteration
            return f"{runs}, up to about {rough(evaluations)} evaluations if no population grows"
        amount = f"{evaluations:,}" if evaluations < 1e9 else rough(evaluations)
        return f"{runs}, at most {amount} evaluations"

    def estimator(self, stored: Inventory | None, cores: int) -> Estimator:
        """Make an estimator for the runs to do, which knows the times of the stored ones."""
        stacks = [*self.cells.values(), *reversed(cut(self.todo, cores))]  # a cell's last counts
        return Estimator(self.grid, stacks, stored_timings(self.grid, stored) if stored else ())

    def time(self, estimator: Estimator, cores: int | None) -> str | None:
        """The time that the runs to do will take, and its grounds. None if there are none."""
        runs = {stack.cell: len(stack.seeds) for stack in self.todo}
        seconds, untimed = estimator.estimate(runs, cores or 1)
        if not seconds:
            return None
        where = f"on {counted(cores, 'core')}" if cores else "of processor time"
        timed = len(estimator.stored_cells & runs.keys())
        text = f"{'at least' if untimed else 'roughly'} {duration(seconds)} {where}, "
        text += f"from stored runs of {counted(len(estimator.stored_cells), 'cell')} "
        text += f"({timed:,} of the {len(runs):,} to do)"
        if untimed:
            more = f" and {len(untimed) - 3:,} more" if len(untimed) > 3 else ""
            text += f"; this leaves out untimed runs of {', '.join(untimed[:3])}{more}"
        return text


def count_runs(stacks: Sequence[Stack]) -> int:
    return sum(len(stack.seeds) for stack in stacks)


def make_plan(
    grids: Sequence[Grid], stored: Inventory | None, part: tuple[int, int] | None = None
) -> Plan:
    """Plan the runs that are not stored yet.

    `part` is a shard: its number, from 1, and the number of shards.
    """
    joint = replace(grids[0], methods=[], problems=[], imported=[])
    cells: dict[str, Stack] = {}
    for grid in grids:
        for stack in shard(grid, *part) if part else whole_cells(grid):
            cell = cell_of(grid.methods[stack.method], grid.problems[stack.problem])
            if cell in cells:
                cells[cell] = cells[cell].with_seeds(sorted({*cells[cell].seeds, *stack.seeds}))
            else:
                method, problem = (
                    stack.method + len(joint.methods),
                    stack.problem + len(joint.problems),
                )
                cells[cell] = Stack(method, problem, stack.seeds, stack.cost)
        joint.methods.extend(grid.methods)
        joint.problems.extend(grid.problems)
    if not stored:
        return Plan(joint, cells, list(cells.values()))
    todo = [stack.with_seeds(stored.missing(cell, stack.seeds)) for cell, stack in cells.items()]
    return Plan(joint, cells, [stack for stack in todo if stack.seeds])


def remarks(grid: Grid) -> list[str]:
    return [*(f"Note: {note}" for note in grid.notes), *_left_out_lines(grid)]


def _left_out_lines(grid: Grid, most: int = 6) -> list[str]:
    groups: dict[tuple[str, str], list[str]] = {}
    for item in grid.left_out:
        names = groups.setdefault((item.scenario, item.reason), [])
        names.append(f"{item.function} in {item.dimension}-D")
    lines = [
        f"Left out: {', '.join(names[:3])} "
        + (f"and {len(names) - 3} more " if len(names) > 3 else "")
        + f"under {scenario}: {reason}"
        for (scenario, reason), names in groups.items()
    ]
    return lines if len(lines) <= most else [*lines[:most], "Left out: more, see manifest.json"]
