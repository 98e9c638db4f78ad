"""The Python interface to jobs and result folders."""

import os
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from .analysis.analysis import Analysis
from .analysis.experiment import Experiment
from .errors import choose
from .grid.load import load_grid
from .report.build import build_report
from .report.freshness import current_summary
from .report.tables.registry import all_tables
from .run_job import Resources, run_job
from .store.failures import summarize
from .store.folder import ResultFolder, default_folder
from .store.schema import SCHEMA

Location = str | os.PathLike[str]


def run(
    job: Location | Mapping[str, Any],
    out: Location | None = None,
    workers: int | None = None,
    *,
    address: str | None = None,
    report: bool = True,
    quiet: bool = False,
) -> pd.DataFrame:
    """Run a job, or what is left of it, and return all its runs.

    `job` is a file, the name of a bundled job, or a dict with a job file's keys, in which
    functions and algorithms may be Python objects. `out` defaults to results/NAME. `workers`
    defaults to every core; 0 runs in this process, without Ray. Runs that fail raise a
    `RuntimeWarning`, are listed in `out`/failures, and are tried again by the next call.
    `report=False` skips the tables and plots, and `quiet=True` the progress.
    """
    grid = load_grid(job if isinstance(job, Mapping) else os.fspath(job))
    folder = ResultFolder(out or default_folder(grid.name))
    failures = run_job(grid.name, [grid], folder, Resources(workers, address), quiet)
    if report and current_summary(folder) is None:
        build_report(folder)
    if failures:
        lines = "\n".join(summarize(failures))
        warnings.warn(f"{len(failures)} runs failed:\n{lines}", RuntimeWarning, stacklevel=2)
    return Experiment(folder).frame()


def load(folder: Location, columns: Sequence[str] | None = None) -> pd.DataFrame:
    """The runs of a folder's current job, each once, in the job's order.

    `folder` is a path or an s3:// URI. Naming `columns` saves the memory of the traces.
    """
    columns = columns and [choose("column", name, SCHEMA.names) for name in columns]
    experiment = Experiment(ResultFolder(folder))
    for name in experiment.parts.damaged:
        warnings.warn(f"runs/{name} is damaged, and left out", RuntimeWarning, stacklevel=2)
    return experiment.frame(columns)


def tables(folder: Location, reference: str | None = None) -> dict[str, pd.DataFrame]:
    """The report's tables as numbers, under the names of their files. Writes nothing."""
    analysis = Analysis(Experiment(ResultFolder(folder)), reference)
    return {name: table.frame for name, table in all_tables(analysis).items()}
