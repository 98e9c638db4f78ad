"""The report's summary as plain text, 80 columns wide."""

import textwrap
from collections.abc import Iterator, Sequence
from itertools import groupby
from math import isnan
from typing import Any

from ...analysis.analysis import Analysis
from ...analysis.cells import PROBLEM
from ...analysis.comparison import BEST, TIED
from ...analysis.verdicts import count_verdicts
from .. import conclusions
from ..tables import published
from ..tables.numbers import factor, percent, precise, scientific, short_count

WIDTH, MOST_CELLS = 80, 150
SPREAD = ("best", "median", "mean", "worst", "std")
ERROR_WIDTHS, VALUE_WIDTHS = (4, 4, 7, 7, 7, 7, 7, 5, 5, 5), (4, 13, 13, 13, 13, 7)
SIGNS = {BEST: "*", TIED: "="}
ERROR_LEGEND = (
    "ok: runs that reach the target. best to std: the error. evals, iters: medians to the target. "
    "ERT: expected evaluations to the target. "
)
SIGN_LEGEND = "* the best; = not significantly different from it."


def summary_text(analysis: Analysis) -> str:
    if len(analysis.published):
        body = [*_published(analysis)]
    else:
        body = [*_summary(analysis), *_bias(analysis)]
    closing = [" ".join(conclusions.answer(analysis)), *conclusions.caveats(analysis)]
    return "\n".join([*body, "", *map(_wrapped, closing)]).strip("\n") + "\n"


def _summary(analysis: Analysis, cells: Any = None) -> Iterator[str]:
    summary = analysis.summary.assign(standing=analysis.comparison.standings["standing"])
    summary = summary if cells is None else summary[cells]
    shown = 0
    for (function, dimension, scenario), part in summary.groupby(PROBLEM, sort=False):
        if shown >= MOST_CELLS:
            break
        rows: list[Any] = list(part.head(MOST_CELLS).itertuples())
        shown += len(rows)
        known = not isnan(rows[0].median_error)
        title = f"{function}, {dimension}-D, {scenario}" + (
            "" if known else " (values: no known optimum)"
        )
        yield from ("", _wrapped(title))
        if known:
            yield _line("", ("runs", "ok", *SPREAD, "evals", "iters", "ERT"), ERROR_WIDTHS)
            yield from (_line(_marked(row), _errors(row), ERROR_WIDTHS) for row in rows)
        else:
            yield _line("", ("runs", *SPREAD), VALUE_WIDTHS)
            yield from (_line(_marked(row), _values(row), VALUE_WIDTHS) for row in rows)
    if shown < len(summary):
        yield from ("", f"... and {len(summary) - shown:,} more rows in report/tables/summary.csv")
    if shown:
        has_errors = summary["median_error"].notna().any()
        yield from ("", _wrapped(ERROR_LEGEND * bool(has_errors) + SIGN_LEGEND))


def _marked(row: Any) -> str:
    return row.algorithm + SIGNS.get(row.standing, "")


def _errors(row: Any) -> list[str]:
    counts = (row.median_evaluations_to_target, row.median_iterations_to_target, row.ert)
    errors = [_fitted(getattr(row, f"{name}_error")) for name in SPREAD]
    runs = short_count(row.runs) if row.runs < 10_000 else f"{row.runs:.0e}".replace("e+0", "e")
    return [runs, percent(row.success_rate), *errors, *map(short_count, counts)]


def _values(row: Any) -> list[str]:
    values = [precise(getattr(row, f"{name}_value")) for name in SPREAD[:4]]
    return [short_count(row.runs), *values, _fitted(row.std_value)]


def _fitted(value: float) -> str:
    return text if len(text := scientific(value)) <= 7 else scientific(value, 1)


def _line(label: str, entries: Sequence[str], widths: Sequence[int]) -> str:
    """Right-aligned entries. A label that does not fit beside them gets a line of its own."""
    numbers = " ".join(entry.rjust(width) for entry, width in zip(entries, widths, strict=True))
    room = WIDTH - len(numbers.lstrip()) - 1
    if len(label) > room:
        return f"{_wrapped(label)}\n{numbers.rjust(WIDTH)}"
    return f"{label.ljust(room)} {numbers.lstrip()}"


def _bias(analysis: Analysis) -> Iterator[str]:
    if analysis.bias.empty:
        return
    widths = (10, 16, 8, 9)
    yield from (
        "",
        _line("When the optimum moves", ("scenario", "verdict", "flagged", "error"), widths),
    )
    row: Any
    for row in analysis.bias.head(MOST_CELLS).itertuples():
        verdict = row.verdict.upper() if row.flagged else row.verdict
        record = f"{row.flagged} of {row.problems}"
        entries = (
            row.scenario[:10],
            verdict,
            record,
            factor(row.typical_error_factor).replace("×", "x"),
        )
        yield _line(row.algorithm, entries, widths)


def _published(analysis: Analysis) -> Iterator[str]:
    frame, widths = analysis.published, (12, 12, 11)
    for (paper, table, title), part in frame.groupby(["paper", "table", "title"], sort=False):
        yield from ("", _wrapped(f"{paper}, Table {table}: {title}"))
        yield _line("", ("published", "measured", "verdict"), widths)
        for problem, figures in groupby(published.figures(part), lambda figure: figure.problem):
            yield problem
            for figure in figures:
                entries = (figure.published, figure.measured, figure.verdict)
                yield _line(f"  {figure.method} {figure.measure}", entries, widths)
                extras = (figure.counts, figure.rivals and f"rivals: {figure.rivals}")
                yield from (_wrapped(extra, indent=6) for extra in extras if extra)
    # Cells that repeat one of a paper's plots have no published number to be compared with, so
    # they get the ordinary summary.
    cells = analysis.comparison.cells["cell_id"]
    judged = {cell for figure in analysis.experiment.manifest.published for cell in figure["cells"]}
    yield from _summary(analysis, ~cells.isin(judged))
    yield from _verdict_counts(frame)
    yield from ("", *map(_wrapped, published.notes(frame)))


def _verdict_counts(frame: Any) -> Iterator[str]:
    kinds, widths = ("reproduced", "better", "worse", "differs", "not_run"), (10, 7, 6, 8, 8)
    yield from ("", _line("", [kind.replace("_", " ") for kind in kinds], widths))
    for row in count_verdicts(frame).to_dict("records"):
        reading = f", as {row['other_reading']}" if row["other_reading"] else ""
        counts = [str(row[kind]) for kind in kinds]
        yield _line(f"{row['paper']}, Table {row['table']}{reading}", counts, widths)


def _wrapped(text: str, indent: int = 0) -> str:
    margin = " " * indent
    return textwrap.fill(
        text, WIDTH, initial_indent=margin, subsequent_indent=margin, break_on_hyphens=False
    )
