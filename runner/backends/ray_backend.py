"""Runs tasks on Ray."""

import pickle
import sys
import uuid
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import count
from time import monotonic
from typing import Any

import cloudpickle

from ..errors import ClusterError, first_line
from ..grid.grid import Grid
from ..schedule.backend import Crash
from ..schedule.news import TaskResult
from ..schedule.progress import Progress
from ..schedule.tasks import TASK_SECONDS, Task
from ..usercode.working_folder import current_folder
from ..version import build
from .ray_attach import attached, check_is_connected_to
from .ray_local import local_ray
from .ray_task import board_class, entry_point, last_words

POLL_SECONDS, SURVEY_SECONDS, PATIENCE_SECONDS, ASKING_SECONDS = 0.25, 1.0, 5.0, 10.0


def is_connected() -> bool:
    """Whether this process is connected to a Ray. Asking does not import Ray."""
    return "ray" in sys.modules and bool(sys.modules["ray"].is_initialized())


@contextmanager
def ray_backend(
    grid: Grid, workers: int | None, address: str | None, progress: Progress
) -> Iterator["RayBackend"]:
    """Ray at `address`; else the one that this process is connected to; else a private one."""
    packed = cloudpickle.dumps(grid)  # before Ray starts: a user's code may fail to pickle
    own_code = grid.has_own_code
    setup: dict[str, Any] = {
        "key": uuid.uuid4().hex,
        "build": build(),
        "environment": {},
        "path": [],
        "private": not (address or is_connected()),
        "folder": current_folder(),
    }
    with ExitStack() as session:
        if is_connected():
            if address:
                check_is_connected_to(address)
            address = address or "the running Ray"
        elif address:
            session.enter_context(attached(address, own_code))
        else:
            # Ray puts the working directory first on a worker's import path, where a user's file
            # could hide a module of the same name. So the workers get this process's path.
            setup["path"] = sys.path
            setup["environment"] = session.enter_context(local_ray(workers or 1, own_code))
        backend = RayBackend(packed, setup, workers, own_code, progress, shared=address is not None)
        session.callback(backend.close)
        yield backend


class RayBackend:
    """Sends tasks to Ray's workers, one core each, and collects their results.

    It guarantees that:

    - `collect` returns each submitted task once, with its result, or with a `Crash` if its worker
      died. Ray never retries a task; the caller decides that;
    - no task runs on a node with another build of Formicary: that raises a `ClusterError`;
    - `close` cancels this job's tasks on a `shared` cluster, which is one that outlives the job.
    """

    def __init__(
        self,
        grid: bytes,
        setup: dict[str, Any],
        most_workers: int | None,
        own_code: bool,
        progress: Progress,
        shared: bool,
    ) -> None:
        import ray

        self._ray: Any = ray
        self._setup, self._most, self._progress = setup, most_workers, progress
        self._own_code, self._shared = own_code, shared
        self._grid = ray.put(grid)
        # Ray's own retries never end when memory runs out, and cannot split a task.
        self._remote = self._ray.remote(num_cpus=1, max_retries=0)(entry_point())
        self._running: dict[Any, tuple[int, Task]] = {}
        self._numbers = count()
        self._board: Any = None
        self._board_reply: Any = None
        self._surveyed = self._read = self._heard = monotonic()
        self._said_waiting = False
        self.slots = self._count_slots()
        if shared:
            self._ask_every_node("ping")  # find a node with another build before any run starts

    @property
    def in_flight(self) -> int:
        return len(self._running)

    def has_room(self) -> bool:
        # Queue a few more tasks than there are cores: then no worker waits for the driver to send
        # the next, and a cluster's autoscaler sees a reason to add nodes.
        capped = self._shared and self._most is not None and self.slots >= self._most
        return self.in_flight < self.slots + (0 if capped else max(self.slots // 4, 1))

    def submit(self, task: Task) -> None:
        long_task = self._own_code or task.seconds > 3 * TASK_SECONDS
        if self._board is None and task.stacks and (self._shared or long_task):
            self._board = self._start_board()
        number, job = next(self._numbers), (self._setup, self._grid) if task.width > 1 else None
        reply = self._remote.remote(
            self._setup, "work", self._grid, pickle.dumps(task), number, self._board, job
        )
        self._running[reply] = number, task

    def collect(self, wait: bool) -> list[tuple[Task, TaskResult | Crash]]:
        replies = list(self._running)
        if wait:
            self._ray.wait(replies, timeout=POLL_SECONDS)
        ready = self._ray.wait(replies, num_returns=len(replies), timeout=0)[0] if replies else []
        if not wait or monotonic() - self._read > POLL_SECONDS:
            self._read_board(0.02 if wait else 1.0)
            self._read = monotonic()
        ended = [self._settle(reply) for reply in ready]
        if ended:
            self._heard = monotonic()
        if wait and monotonic() - self._surveyed > SURVEY_SECONDS:
            self._survey()
        return ended

    def close(self) -> None:
        """Cancel the unfinished tasks, so that they do not keep a shared cluster busy."""
        if self._shared:
            with suppress(Exception):
                for reply in self._running:
                    self._ray.cancel(reply, force=True)

    def _settle(self, reply: Any) -> tuple[Task, TaskResult | Crash]:
        result = self._result(reply)
        if isinstance(result, Crash) and self._own_code:  # its last calls, for the next try
            for _ in range(2):  # the first answer may be to an earlier question
                self._read_board(1.0)
        number, task = self._running.pop(reply)
        if isinstance(result, Crash) and self._own_code:
            if self._shared:
                notes = self._ask_every_node("last_words", number)
            else:
                notes = [last_words(self._setup["key"], number)]
            result = next((Crash(*note) for note in notes if isinstance(note, tuple)), result)
        return task, result

    def _result(self, reply: Any) -> Any:
        errors = self._ray.exceptions
        try:
            result = self._ray.get(reply)
        except errors.RayTaskError as error:
            raise ClusterError(
                f"a worker cannot run its task: {first_line(error.cause)}"
            ) from error
        except errors.OutOfMemoryError:
            return Crash("the worker ran out of memory")
        except errors.RayError:
            return Crash("the worker died: it crashed, ran out of memory or lost its node")
        if isinstance(result, str):
            raise ClusterError(result)
        return result

    def _count_slots(self) -> int:
        cores = int(self._ray.cluster_resources().get("CPU", 0))
        return max(min(cores, self._most or cores), 1)

    def _ask_every_node(self, *request: object) -> list[Any]:
        from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy as OnNode

        replies = [
            self._remote.options(
                num_cpus=0, scheduling_strategy=OnNode(node["NodeID"], soft=False)
            ).remote(self._setup, *request)
            for node in self._ray.nodes()
            if node["Alive"] and node["Resources"].get("CPU")
        ]
        if replies:
            replies = self._ray.wait(replies, num_returns=len(replies), timeout=ASKING_SECONDS)[0]
        return [self._result(reply) for reply in replies]

    def _survey(self) -> None:
        self._surveyed = monotonic()
        if not self._shared:
            return
        self.slots = self._count_slots()
        starved = not self._ray.available_resources().get("CPU") and not self._progress.started
        no_cores = not self._ray.cluster_resources().get("CPU")
        waiting = (starved or no_cores) and monotonic() - self._heard > PATIENCE_SECONDS
        if waiting and not self._said_waiting:
            self._progress.say("Waiting: the cluster has no free CPU")
        self._said_waiting = waiting

    def _start_board(self) -> Any:
        """On the driver's node if it can be, so that a node that dies takes no news along."""
        from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy as OnNode

        here = OnNode(self._ray.get_runtime_context().get_node_id(), soft=True)
        options = {"num_cpus": 0, "max_restarts": -1, "scheduling_strategy": here}
        return self._ray.remote(**options)(board_class()).remote()

    def _read_board(self, patience: float) -> None:
        if self._board is None:
            return
        self._board_reply = self._board_reply or self._board.take.remote()
        if self._ray.wait([self._board_reply], timeout=patience)[0]:
            reply, self._board_reply = self._board_reply, None
            tasks = dict(self._running.values())
            with suppress(self._ray.exceptions.RayError):
                for number, news in self._ray.get(reply):
                    if number in tasks:
                        self._progress.under_way(tasks[number], pickle.loads(news))
