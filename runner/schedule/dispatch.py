"""The driver's loop: hand out tasks, and commit what comes back."""

from collections.abc import Sequence

from ..grid.grid import Grid
from ..store.failures import Failure, write_failures
from ..store.folder import ResultFolder
from ..store.parts import commit
from .backend import Crash, Pool
from .progress import Progress
from .task_queue import Backlog
from .tasks import Stack, Task
from .worker import Harvest, failures_of


def dispatch(
    grid: Grid, cells: Sequence[Stack], pool: Pool, folder: ResultFolder, progress: Progress
) -> list[Failure]:
    """Run these cells' seeds to the end. Gives the runs that failed."""
    backlog, failures = Backlog(grid, cells, pool.slots), []

    def settle(task: Task, result: Harvest | Crash) -> None:
        if isinstance(result, Crash):
            progress.forget(task)
            if backlog.retry(task):
                return
            stack = task.stacks[0]
            lost = failures_of(grid, stack, stack.seeds, result.cause, result.details)
            result = Harvest(failures=lost)
        if result.part:
            commit(folder, result.part)
        if result.failures:
            write_failures(folder, result.failures)
            failures.extend(result.failures)
        backlog.learn(task, result)
        progress.finish(task, result)

    try:
        while backlog or pool.in_flight:
            while backlog and pool.has_room():
                pool.submit(backlog.take())
            for task, result in pool.collect(wait=True):
                settle(task, result)
            progress.show()
    except KeyboardInterrupt:
        for task, result in pool.collect(wait=False):
            if isinstance(result, Harvest):
                settle(task, result)
        raise
    return failures
