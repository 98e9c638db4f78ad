"""Runs grids into a result folder: resume, dispatch, and tidy up."""

import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from typing import Any

from .backends.in_process import InProcessBackend
from .errors import JobError
from .grid.grid import Grid
from .grid.manifest import manifest_of
from .log import log
from .schedule.backend import Backend
from .schedule.cores import usable_cores
from .schedule.plan import Plan, correction_lines, count_runs, make_plan, remarks
from .schedule.progress import Progress, say
from .store.failures import FAILURES, Failure, prune_failures
from .store.folder import ResultFolder
from .store.inventory import Inventory, planned_seeds
from .store.manifest import Manifest, claim, write_manifest
from .text import counted

MOST_WORKERS = 100_000


@dataclass(frozen=True)
class Resources:
    workers: int | None = None  # None: every core; 0: this process
    address: str | None = None
    shard: tuple[int, int] | None = None

    def __post_init__(self) -> None:
        if self.workers is not None and not 0 <= self.workers <= MOST_WORKERS:
            raise JobError(f"workers must be from 0 to {MOST_WORKERS:,}, not {self.workers}")
        if self.workers == 0 and self.address:
            raise JobError("0 workers means this process, so it cannot go with an address")


def run_job(
    name: str,
    grids: Sequence[Grid],
    folder: ResultFolder,
    resources: Resources,
    quiet: bool = False,
    published: Sequence[dict[str, Any]] = (),
) -> list[Failure]:
    """Run what the folder lacks. Gives the runs that failed."""
    before = claim(folder)
    stored = Inventory(folder)
    plan = make_plan(grids, stored, resources.shard)
    manifest = manifest_of(name, grids, published, before if stored else None, bool(plan.todo))
    write_manifest(folder, manifest)
    stored.parts.set_damaged_aside()
    log.info("planned %s: %d runs, of which %s holds %d", name, plan.runs, folder, plan.done)
    if not quiet:
        for line in _opening_lines(name, grids, plan, stored, folder, resources):
            say(line)
    failures = _execute(plan, folder, resources, quiet) if plan.todo else []
    _forget_settled(folder, manifest, plan, failures)
    return failures


def _forget_settled(
    folder: ResultFolder, manifest: Manifest, plan: Plan, failures: list[Failure]
) -> None:
    if not folder.names(FAILURES):
        return
    failed, planned = {failure.run_id for failure in failures}, planned_seeds(manifest)

    def settled(old: Failure) -> bool:  # another shard's failures are its own to clear
        ours = old.cell_id in plan.cells and old.seed in plan.cells[old.cell_id].seeds
        return old.run_id not in failed if ours else old.seed not in planned.get(old.cell_id, ())

    prune_failures(folder, settled)


def _opening_lines(
    name: str,
    grids: Sequence[Grid],
    plan: Plan,
    stored: Inventory,
    folder: ResultFolder,
    resources: Resources,
) -> Iterator[str]:
    for grid in grids:
        yield from remarks(grid)
    yield from correction_lines(plan, stored)
    for part in stored.parts.damaged:
        yield f"Damaged: {folder.show(f'runs/{part}')} is set aside, and its runs are done again"
    if not resources.shard and (earlier := len(stored) - plan.done):
        yield f"Note: {folder} also keeps {counted(earlier, 'run')} of earlier jobs, in no table"
    if resources.shard:
        name += " (shard {}/{})".format(*resources.shard)
    if not plan.todo:
        yield f"{name}: nothing to do; {counted(plan.runs, 'run')} already done in {folder}"
        return
    resumed = f"; {plan.done:,} of {plan.runs:,} are already done" if plan.done else ""
    yield f"{name}: {plan.size(None if resources.address else _cores(resources))}{resumed}"


def _cores(resources: Resources) -> int:
    return usable_cores() if resources.workers is None else max(resources.workers, 1)


def _execute(plan: Plan, folder: ResultFolder, resources: Resources, quiet: bool) -> list[Failure]:
    from .schedule.dispatch import dispatch

    folder.sweep()
    folder.check_writable()
    progress = Progress(plan.todo, quiet)
    with _sigterm_interrupts() as rearm, _backend(plan, resources, progress) as backend:
        rearm()  # Ray installs a handler of its own as it starts
        with progress.showing():
            return dispatch(plan.grid, plan.todo, backend, folder, progress)


def _backend(
    plan: Plan, resources: Resources, progress: Progress
) -> AbstractContextManager[Backend]:
    if resources.workers == 0:
        return InProcessBackend(plan.grid, progress.under_way)
    from .backends.ray_backend import ray_backend

    local_workers = min(_cores(resources), count_runs(plan.todo))
    workers = resources.workers if resources.address else local_workers
    return ray_backend(plan.grid, workers, resources.address, progress)


@contextmanager
def _sigterm_interrupts() -> Iterator[Callable[[], object]]:
    """Schedulers stop a job with SIGTERM; treat that as Ctrl-C."""
    if threading.current_thread() is not threading.main_thread():
        yield lambda: None
        return

    def interrupt(*_: object) -> None:
        signal.signal(signal.SIGTERM, signal.SIG_IGN)  # Slurm and its script each send one
        raise KeyboardInterrupt

    previous = signal.signal(signal.SIGTERM, interrupt)
    try:
        yield lambda: signal.signal(signal.SIGTERM, interrupt)
    finally:
        signal.signal(signal.SIGTERM, previous or signal.SIG_DFL)
