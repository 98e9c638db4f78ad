"""The backend with which a task on Ray sends the calls of its run to the other workers."""

import pickle
import uuid
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from ..errors import ClusterError
from ..schedule.backend import Crash
from ..schedule.news import TaskResult
from ..schedule.tasks import Task


class RayCalls:
    """While the task waits for its calls, Ray lends its core to one of them."""

    def __init__(
        self, setup: dict[str, Any], grid: Any, slots: int, entry: Callable[..., Any]
    ) -> None:
        import ray

        self._ray: Any = ray
        self._setup, self._grid, self.slots = setup, grid, slots
        self._remote = self._ray.remote(num_cpus=1, max_retries=0)(entry)
        self._running: dict[Any, Task] = {}

    @property
    def in_flight(self) -> int:
        return len(self._running)

    def has_room(self) -> bool:
        # A private Ray has just the cores that were asked for, so calls can wait in its queue. Then
        # a worker gets its next call at once, and not after a round through Ray's scheduler.
        return self.in_flight < self.slots * (2 if self._setup["private"] else 1)

    def submit(self, task: Task) -> None:
        number = uuid.uuid4().int  # names its crash log, and no task of the driver has it
        reply = self._remote.remote(
            self._setup, "work", self._grid, pickle.dumps(task), number, None
        )
        self._running[reply] = task

    def collect(self, wait: bool) -> list[tuple[Task, TaskResult | Crash]]:
        ready = self._ray.wait(list(self._running), timeout=None if wait else 0)[0]
        return [(self._running.pop(reply), self._result(reply)) for reply in ready]

    def close(self) -> None:
        """Cancel the calls that are past the target. They count for nothing."""
        with suppress(Exception):
            for reply in self._running:
                self._ray.cancel(reply)

    def _result(self, reply: Any) -> TaskResult | Crash:
        try:
            result = self._ray.get(reply)
        except self._ray.exceptions.RayError:
            return Crash("the worker died: it crashed, ran out of memory or lost its node")
        if isinstance(result, str):
            raise ClusterError(result)
        return result
