"""A reproduced paper as plain text: each figure with its verdict, and their counts."""

from collections.abc import Iterator
from itertools import groupby
from typing import Any

from ...analysis.analysis import Analysis
from ...analysis.verdicts import count_verdicts
from ..tables import published
from .text_layout import line, wrapped


def published_lines(analysis: Analysis, unjudged: Iterator[str]) -> Iterator[str]:
    frame, widths = analysis.published, (12, 12, 11)
    for (paper, table, title), part in frame.groupby(["paper", "table", "title"], sort=False):
        yield from ("", wrapped(f"{paper}, Table {table}: {title}"))
        yield line("", ("published", "measured", "verdict"), widths)
        for problem, figures in groupby(published.figures(part), lambda figure: figure.problem):
            yield problem
            for figure in figures:
                entries = (figure.published, figure.measured, figure.verdict)
                yield line(f"  {figure.method} {figure.measure}", entries, widths)
                extras = (figure.counts, figure.rivals and f"rivals: {figure.rivals}")
                yield from (wrapped(extra, indent=6) for extra in extras if extra)
    yield from unjudged
    yield from _verdict_counts(frame)
    yield from ("", *map(wrapped, published.notes(frame)))


def _verdict_counts(frame: Any) -> Iterator[str]:
    kinds, widths = ("reproduced", "better", "worse", "differs", "not_run"), (10, 7, 6, 8, 8)
    yield from ("", line("", [kind.replace("_", " ") for kind in kinds], widths))
    for row in count_verdicts(frame).to_dict("records"):
        reading = f", as {row['other_reading']}" if row["other_reading"] else ""
        counts = [str(row[kind]) for kind in kinds]
        yield line(f"{row['paper']}, Table {row['table']}{reading}", counts, widths)
