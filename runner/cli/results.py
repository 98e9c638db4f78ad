"""The commands that read result folders."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..errors import JobError
from ..text import counted
from . import options as opt

if TYPE_CHECKING:
    from ..store.folder import ResultFolder
    from ..store.manifest import Manifest


class Format(StrEnum):
    CSV = "csv"
    IOH = "ioh"
    CEC = "cec"
    CALLS = "calls"
    XLSX = "xlsx"


def status(folder: opt.Folder) -> None:
    """Say how far a folder's job is, and what failed."""
    from ..store.failures import summarize
    from ..store.folder import ResultFolder
    from ..store.inventory import status_of
    from ..store.manifest import read_manifest

    place = ResultFolder(folder)
    found = status_of(place, manifest := read_manifest(place))
    print(
        f"{found.name}: {found.done:,} of {counted(found.planned, 'run')} done, "
        f"{len(found.failures):,} failed, {found.waiting:,} to go"
    )
    for line in summarize(found.failures, most=20):
        print(f"failed: {line}")
    for name in found.damaged:
        print(f"damaged: runs/{name}; running the job again replaces its runs")
    _say_failed_calls(place, manifest)
    if found.done and any(grid.has_own_code for grid in manifest.grids):
        print("`run` is still to check that the stored runs of your own code can be reused")
    if found.earlier:
        print(f"Also kept, and in no table: {counted(found.earlier, 'run')} of earlier jobs")


def report(
    folder: opt.Folder,
    reference: opt.Reference = None,
    plots: Annotated[
        int | None, typer.Option(min=0, metavar="N", help="At most so many of a kind. Default: 9.")
    ] = None,
    function: Annotated[
        list[str] | None, typer.Option("--function", "-f", metavar="NAME", help="Plot only this.")
    ] = None,
    alpha: opt.Alpha = None,
    correction: opt.Correction = None,
    method: opt.Methods = None,
) -> None:
    """Build the tables, plots and page of a folder, finished or not."""
    from ..store.folder import ResultFolder

    limit = {} if plots is None else {"plots": plots}
    show_report(
        ResultFolder(folder),
        reference,
        functions=function or (),
        alpha=alpha,
        correction=correction,
        methods=method or (),
        **limit,
    )


def best(folder: opt.Folder) -> None:
    """Show each problem's best point, with every digit.

    The job need not be finished.
    """
    from ..analysis.answers import answers
    from ..analysis.best import best_points
    from ..analysis.experiment import Experiment
    from ..report.formats.terminal_answer import answer_text
    from ..report.freshness import with_whole_paths
    from ..report.tables.best import best_text
    from ..store.folder import ResultFolder

    experiment = Experiment(ResultFolder(folder))
    points, cells = best_points(experiment), experiment.cells
    if len(points) and (found := answers(experiment)):
        print(with_whole_paths(answer_text(found), experiment.folder))
        print("\nWith every digit:")
    print(best_text(points) or "No point with a finite value has been stored yet.")
    if len(points) and (without := cells["problem"].nunique() - len(points)):
        print(f"\nNo point with a finite value yet: {counted(without, 'problem')}")
    if read := list(cells["algorithm"][cells["imported"]].unique()):
        print(f"\nLeft out, since results read from files have no points: {', '.join(read)}")
    missing = int(cells["planned"].sum()) - len(experiment.runs)
    if missing and not experiment.manifest.ended_unstored:
        print(f"\nIncomplete: {missing:,} of {counted(cells['planned'].sum(), 'run')} not finished")
    for name in experiment.parts.damaged:
        print(f"Damaged, and left out: runs/{name}")
    _say_failed_calls(experiment.folder, experiment.manifest)


def merge(
    folders: Annotated[list[str], typer.Argument(metavar="DIR...", help="Results folders.")],
    out: Annotated[str, typer.Option("--out", "-o", metavar="DIR", help="The joint folder.")],
    reference: opt.Reference = None,
    no_report: opt.NoReport = False,
) -> None:
    """Join experiments or shards, and report on them together."""
    from ..analysis.join import join
    from ..store.folder import ResultFolder

    joint = ResultFolder(out)
    joined = join([ResultFolder(folder) for folder in folders], joint)
    for name in joined.damaged:
        print(f"Damaged, and left out: {name}")
    for name, runs in joined.left_behind.items():
        print(f"Not copied: {name} also keeps {counted(runs, 'run')} of earlier jobs")
    print(f"Copied {counted(joined.copied, 'run')} to {joint}; {joined.repeated:,} were repeats")
    if not no_report:
        show_report(joint, reference)


def export(
    folder: opt.Folder,
    format: Annotated[
        Format,
        typer.Option(
            case_sensitive=False,
            help="ioh: IOHanalyzer. cec: the CEC contests. calls: for a job's `start`. "
            "xlsx: the tables.",
        ),
    ] = Format.CSV,
    out: Annotated[
        Path | None, typer.Option("--out", "-o", metavar="DIR", help="Default: DIR/export.")
    ] = None,
    method: opt.Methods = None,
    reference: opt.Reference = None,
) -> None:
    """Write the runs for other tools, or the tables as a workbook."""
    from ..analysis.analysis import Analysis
    from ..analysis.contests import contest_problems
    from ..analysis.experiment import Experiment
    from ..analysis.settings import among
    from ..report.exporting import write_export, write_workbook
    from ..store.folder import ResultFolder

    experiment = Experiment(ResultFolder(folder))
    if method and format is Format.CALLS:
        raise JobError("--format calls writes every call that was paid for, and takes no --method")
    if reference is not None and format is not Format.XLSX:
        raise JobError("--reference goes with --format xlsx; the other formats hold no tests")
    out = out or (Path() if "://" in folder else Path(folder).expanduser()) / "export"
    if format is Format.XLSX:
        analysis = Analysis(experiment, reference, methods=method)
        written, set_aside = write_workbook(analysis, out.expanduser())
    else:
        experiment = experiment.only(among(experiment.methods, method)) if method else experiment
        written, set_aside = write_export(experiment, format.value, out.expanduser())
    say_set_aside(set_aside)
    if format is Format.CALLS:
        print(f"Wrote the calls to {written}, for the key `start` of a job")
        return
    for name in experiment.parts.damaged:
        print(f"Damaged, and left out: runs/{name}")
    if format is Format.XLSX:
        if missing := int(analysis.experiment.cells["planned"].sum()) - len(
            analysis.experiment.runs
        ):
            print(f"Incomplete: {counted(missing, 'run')} not finished")
        print(f"Wrote the tables to {written}")
        return
    runs = experiment.runs
    if format is Format.CEC:
        runs = runs[runs["cell"].isin(list(contest_problems(experiment)))]
    if others := len(experiment.runs) - len(runs):
        print(f"Left out: {counted(others, 'run')} on functions or scenarios of no contest")
    is_read = runs["cell"].map(experiment.cells["imported"]).astype(bool)
    if format in (Format.CEC, Format.IOH) and is_read.any():
        print(f"Left out: {counted(int(is_read.sum()), 'run')} read from files")
        runs = runs[~is_read]
    if infeasible := int((runs["violation"] > 0).sum()):
        left_out = "; they are left out, so success rates computed from it will be too high"
        fate = left_out if format is Format.IOH else "; they have no value"
        print(f"No feasible point was found in {counted(infeasible, 'run')}{fate}")
        runs = runs[runs["violation"] == 0] if format is Format.IOH else runs
    print(f"Wrote {counted(len(runs), 'run')} to {written}")


def show_report(folder: "ResultFolder", reference: str | None, **choices: Any) -> None:
    from ..report.build import build_report
    from ..report.freshness import PAGE

    say_set_aside(
        build_report(folder, reference, show=lambda summary: print(summary, flush=True), **choices)
    )
    print(f"Report: {folder.show(PAGE)}")


def _say_failed_calls(folder: "ResultFolder", manifest: "Manifest") -> None:
    from ..analysis.failed_calls import failed_call_lines

    for line in failed_call_lines(folder, manifest):
        print(f"Warning: {line}")


def say_set_aside(names: list[str]) -> None:
    for name in names:
        print(f"A file that you wrote or edited was in the way, and is now {name}")
