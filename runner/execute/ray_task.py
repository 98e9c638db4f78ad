"""The code that a Ray worker is sent."""

import pickle
from collections.abc import Callable
from typing import Any

from threadpoolctl import threadpool_limits

from ..grid.grid import Grid
from .worker import Harvest, run_task

_unpacked: dict[str, Grid] = {}


def work(key: str, grid: bytes, task: bytes, number: int, board: Any) -> Harvest:
    if key not in _unpacked:  # kept between tasks, so that a user's file is loaded once
        _unpacked.clear()
        _unpacked[key] = pickle.loads(grid)
        threadpool_limits(1)

    def report(evaluations: int) -> None:
        if board is not None:
            board.post.remote(number, evaluations)

    return run_task(_unpacked[key], pickle.loads(task), report, may_kill=True)


def entry_point() -> Callable[..., Any]:
    """A function that travels whole, so that a node without our Formicary can still say so."""

    def formicary_task(setup: dict[str, Any], *task: Any) -> Any:
        import os
        import sys

        import ray

        for name, value in setup["environment"].items():
            os.environ.pop(name, None)
            if value is not None:
                os.environ[name] = value
        sys.path[:] = setup["path"] or sys.path
        try:
            from formicary.runner.version import build

            found = f"Formicary {build()}"
        except ImportError:
            found = "no Formicary"
        if found != f"Formicary {setup['build']}":
            node = ray.util.get_node_ip_address()
            return f"node {node} has {found}, and this machine has Formicary {setup['build']}"
        from formicary.runner.execute.ray_task import work

        return work(setup["key"], *task) if task else None

    return formicary_task


def board_class() -> type:
    """An actor on which running tasks post their evaluations. It too travels whole."""

    class ProgressBoard:
        def __init__(self) -> None:
            self.counts: dict[int, int] = {}

        def post(self, task: int, evaluations: int) -> None:
            self.counts[task] = evaluations

        def take(self) -> dict[int, int]:
            counts, self.counts = self.counts, {}
            return counts

    return ProgressBoard
