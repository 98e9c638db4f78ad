"""The driver's loop: hand out tasks, and commit what comes back."""

from collections.abc import Sequence

from ..grid.grid import Grid
from ..store.failures import Failure, write_failures
from ..store.folder import ResultFolder
from ..store.parts import commit
from .backend import Backend, Crash
from .progress import Progress
from .task_queue import TaskQueue
from .tasks import Stack, Task
from .worker import TaskResult, failures_of


def dispatch(
    grid: Grid, cells: Sequence[Stack], backend: Backend, folder: ResultFolder, progress: Progress
) -> list[Failure]:
    """Run these cells' seeds to the end. Gives the runs that failed."""
    queue, failures = TaskQueue(grid, cells, backend.slots), []

    def settle(task: Task, result: TaskResult | Crash) -> None:
        if isinstance(result, Crash):
            progress.forget(task)
            if queue.retry(task):
                return
            stack = task.stacks[0]
            lost = failures_of(grid, stack, stack.seeds, result.cause, result.details)
            result = TaskResult(failures=lost)
        if result.part:
            commit(folder, result.part)
        if result.failures:
            write_failures(folder, result.failures)
            failures.extend(result.failures)
        queue.learn(task, result)
        progress.finish(task, result)

    try:
        while queue or backend.in_flight:
            while queue and backend.has_room():
                backend.submit(queue.take())
            for task, result in backend.collect(wait=True):
                settle(task, result)
            progress.show()
    except KeyboardInterrupt:
        for task, result in backend.collect(wait=False):
            if isinstance(result, TaskResult):
                settle(task, result)
        raise
    return failures
