"""Where tasks run. This module has the interface, and the backend that is this process."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol, Self

from threadpoolctl import threadpool_limits

from ..grid.grid import Grid
from .tasks import Task
from .worker import TaskResult, run_task


@dataclass(frozen=True)
class Crash:
    """A task's worker, or its node, died."""

    cause: str
    details: str = ""


class Backend(Protocol):
    slots: int  # cores that work at once

    @property
    def in_flight(self) -> int: ...

    def has_room(self) -> bool: ...

    def submit(self, task: Task) -> None: ...

    def collect(self, wait: bool) -> list[tuple[Task, TaskResult | Crash]]:
        """Tasks that have ended. With `wait`, spend a moment on getting one."""
        ...


class InProcessBackend:
    slots = 1

    def __init__(self, grid: Grid, on_progress: Callable[[Task, int], None]) -> None:
        self._grid, self._on_progress = grid, on_progress
        self._task: Task | None = None
        self.in_flight = 0

    def __enter__(self) -> Self:
        self._threads = threadpool_limits(1)  # as on a worker: BLAS threads can change bits
        return self

    def __exit__(self, *_: object) -> None:
        self._threads.restore_original_limits()

    def has_room(self) -> bool:
        return self._task is None

    def submit(self, task: Task) -> None:
        self._task, self.in_flight = task, 1

    def collect(self, wait: bool) -> list[tuple[Task, TaskResult | Crash]]:
        if not wait or (task := self._task) is None:
            return []
        result = run_task(self._grid, task, lambda count: self._on_progress(task, count))
        self._task, self.in_flight = None, 0
        return [(task, result)]
