"""Published figures beside measured ones, with the rivals', as rows of text."""

from collections.abc import Iterator
from math import isnan
from typing import Any, NamedTuple

import pandas as pd

from ...analysis import verdicts
from ...analysis.analysis import Analysis
from ...analysis.verdicts import BETTER, DIFFERS, NOT_RUN, REPRODUCED, RIVAL, RULE, WORSE
from .numbers import NOTHING, count, percent, precise, scientific
from .table import ALARM, STRONG, Block, Column, Table, listing

# ARACO's paper calls an iteration an evaluation, so its figures are shown in both counts.
BOTH_COUNTS = ("araco", "raco")
UNITS_NOTE = (
    "ARACO's paper counts a whole iteration, 750 or more calls of the function, as one "
    "evaluation, and its rivals in single calls. Both counts are shown."
)
MARKS = {REPRODUCED: STRONG, BETTER: STRONG, WORSE: ALARM, DIFFERS: ALARM}


class Figure(NamedTuple):
    table: str
    problem: str
    method: str
    measure: str
    published: str
    measured: str
    verdict: str
    counts: str  # evaluations beside iterations, where a paper confuses the two
    rivals: str  # the rivals' figures; only on the last row of a problem and measure


def figures(frame: pd.DataFrame) -> Iterator[Figure]:
    kind = frame["measure"].str.replace("iterations", "evaluations")
    keys = [frame[name] for name in ("paper", "table", "function", "dimension", "domain")]
    for _, problem in frame.assign(kind=kind).groupby(keys, sort=False):
        for _, part in problem.groupby("kind", sort=False):
            rows: list[Any] = list(part.itertuples())
            own = [row for row in rows if row.role != RIVAL]
            rivals = ", ".join(_rival(row) for row in rows if row.role == RIVAL)
            for row in own:
                yield Figure(
                    row.table,
                    f"{row.function}, {row.dimension}-D {_short(row.domain)}".strip(),
                    row.algorithm,
                    row.measure.replace("_", " "),
                    _published(row),
                    _measured(row),
                    row.verdict + "?" * row.provisional,
                    _counts(row),
                    rivals if row is own[-1] else "",
                )


def notes(frame: pd.DataFrame) -> list[str]:
    found = [RULE]
    if frame["provisional"].any():
        found.append(
            'A "?" marks a provisional verdict: from fewer or shorter runs than the paper\'s.'
        )
    if frame["algorithm"].isin(BOTH_COUNTS).any():
        found.append(UNITS_NOTE)
    return found


def published_table(frame: pd.DataFrame) -> Table:
    def blocks() -> Iterator[Block]:
        header = ["table", "problem", "method", "measure", "published", "measured", "verdict"]
        for paper, part in frame.groupby("paper", sort=False):
            rows = [
                [
                    f"{paper} {f.table}",
                    *f[1:5],
                    f"{f.measured} {f.counts}".strip(),
                    f.verdict,
                    f.rivals,
                ]
                for f in figures(part)
            ]
            found = (MARKS.get(row[6].rstrip("?")) for row in rows)
            marks = {(index, 6): mark for index, mark in enumerate(found) if mark}
            if any(row[-1] for row in rows):
                yield Block([*header, "rivals, as published"], rows, 4, marks)
            else:
                yield Block(header, [row[:-1] for row in rows], 4, marks)

    return Table(
        "published", "Published and measured figures", " ".join(notes(frame)), frame, blocks
    )


def _short(domain: str) -> str:
    return domain.replace("3.141592653589793", "pi")


def _published(row: Any) -> str:
    if row.measure == "success_rate":
        return percent(float(row.published))
    return row.published if len(row.published) <= 12 else precise(float(row.published))


def _measured(row: Any) -> str:
    if isnan(row.measured):
        return NOTHING if row.verdict == NOT_RUN or not row.runs else "no success"
    if row.measure == "success_rate":
        return percent(row.measured)
    if row.measure.endswith(("evaluations", "iterations")):
        return count(row.measured)
    if row.measure == "mean_best" and abs(row.measured) >= 0.01:
        return precise(row.measured)
    return scientific(row.measured, 3)


def _counts(row: Any) -> str:
    if row.algorithm not in BOTH_COUNTS or row.measure == "success_rate" or isnan(row.evaluations):
        return ""
    return f"({count(row.iterations)} iterations = {count(row.evaluations)} evaluations)"


def _rival(row: Any) -> str:
    parts = [row.algorithm]
    if row.published:
        parts.append(_published(row))
    if row.runs:
        parts.append(f"(our run: {_measured(row)})")
    return " ".join(parts)


def published_tables(analysis: Analysis) -> list[Table]:
    """The tables of a reproduced paper."""
    return [_verdict_counts(analysis), published_table(analysis.published)]


def _verdict_counts(analysis: Analysis) -> Table:
    frame = verdicts.count_verdicts(analysis.published)
    used = [
        name
        for name in frame
        if name in ("paper", "table", "reproduced") or frame[name].astype(bool).any()
    ]
    columns = [Column(str(name), str(name).replace("_", " ")) for name in used]
    labels = 2 + ("other_reading" in used)
    return listing(
        "verdicts", "How many published figures reproduce", verdicts.RULE, frame, columns, labels
    )
