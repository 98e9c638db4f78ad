"""The comparison tables: problems down, methods across, by dimension and scenario."""

from collections.abc import Callable, Iterator
from math import isfinite, isnan
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...analysis.analysis import Analysis
from ...analysis.cells import PROBLEM
from ...analysis.comparison import BEST, TIED, UNTESTED
from .numbers import NOTHING, count, percent, precise, scientific
from .table import NEAR, STRONG, Block, Table

MARKS = {BEST: STRONG, TIED: NEAR}
NOTE = (
    "Bold: the best. Underlined: not significantly worse (rank-sum test, Holm's correction, 5%). "
    "Errors under the target count as tied; among those runs, fewer evaluations is better."
)


class Measure(NamedTuple):
    column: str
    title: str
    show: Callable[[Any], str]
    without_optimum: str | None = None  # the column that stands in where there is no error


def _mean(row: Any) -> str:
    known = not isnan(row.mean_error)
    mean = scientific(row.mean_error, 3) if known else precise(row.mean_value)
    deviation = row.std_error if known else row.std_value
    return mean if isnan(deviation) else f"{mean} ± {scientific(deviation)}"


def _median(row: Any) -> str:
    return precise(row.median_value) if isnan(row.median_error) else scientific(row.median_error, 3)


def _ert(row: Any) -> str:
    if not isfinite(row.ert) or isnan(row.ert_low):
        return count(row.ert)
    return f"{count(row.ert)} [{count(row.ert_low)}; {count(row.ert_high)}]"


MEASURES = {
    "ert": Measure("ert", "Expected running time (ERT), with its 95% bootstrap interval", _ert),
    "median_error": Measure("median_error", "Median error", _median, "median_value"),
    "mean_error": Measure("mean_error", "Mean error ± standard deviation", _mean, "mean_value"),
    "success_rate": Measure("success_rate", "Success rate", lambda row: percent(row.success_rate)),
    "evaluations_to_target": Measure(
        "median_evaluations_to_target",
        "Median evaluations to the target, over the runs that reach it",
        lambda row: count(row.median_evaluations_to_target),
    ),
}


def comparison_tables(analysis: Analysis) -> Iterator[Table]:
    comparison, methods = analysis.comparison, analysis.experiment.methods
    cells = analysis.summary.assign(maximize=comparison.cells["maximize"])
    note = NOTE
    if (comparison.standings["standing"] == UNTESTED).any():
        note += " Where there are too few seeds for the test, only the best is marked."
    for name, measure in MEASURES.items():
        if not measure.without_optimum and cells["success_rate"].isna().all():
            continue  # no optimum is known, so there is no target
        marks = comparison.marks(_loss(cells, measure, comparison.tolerance))
        blocks = _blocks(cells.assign(standing=marks), measure, methods)
        yield Table(name, measure.title, note, _pivot(cells, measure, methods), blocks)


def _loss(cells: pd.DataFrame, measure: Measure, tolerance: pd.Series) -> pd.Series:
    """The measure with lower as better, so that the bold entry is the best number in its row."""
    values = cells[measure.column]
    if measure.without_optimum:
        signed = cells[measure.without_optimum] * np.where(cells["maximize"], -1, 1)
        return values.clip(lower=tolerance).fillna(signed)
    return -values.where(values > 0) if measure.column == "success_rate" else values


def _pivot(cells: pd.DataFrame, measure: Measure, methods: list[str]) -> pd.DataFrame:
    values = cells[measure.column]
    if measure.without_optimum:
        values = values.fillna(cells[measure.without_optimum])
    problems = cells[PROBLEM].drop_duplicates().reset_index(drop=True)
    wide = values.set_axis(pd.MultiIndex.from_frame(cells[[*PROBLEM, "algorithm"]])).unstack()
    wide = wide.reindex(index=pd.MultiIndex.from_frame(problems), columns=methods)
    return pd.concat([problems, wide.reset_index(drop=True)], axis=1).rename_axis(columns=None)


def _blocks(
    cells: pd.DataFrame, measure: Measure, methods: list[str]
) -> Callable[[], Iterator[Block]]:
    def blocks() -> Iterator[Block]:
        for group, part in cells.groupby(["dimension", "scenario"], sort=False):
            present = set(part["algorithm"])
            header = ["function", *(method for method in methods if method in present)]
            place = {method: index for index, method in enumerate(header[1:], 1)}
            rows: dict[str, list[str]] = {}
            marks = {}
            cell: Any
            for cell in part.itertuples():
                if cell.function not in rows:
                    name = cell.function
                    if measure.without_optimum and isnan(cell.median_error):
                        name += " (value, maximized)" if cell.maximize else " (value)"
                    rows[cell.function] = [name, *[NOTHING] * len(place)]
                rows[cell.function][place[cell.algorithm]] = measure.show(cell)
                if cell.standing in MARKS:
                    marks[len(rows) - 1, place[cell.algorithm]] = MARKS[cell.standing]
            yield Block(header, list(rows.values()), 1, marks, *group)

    return blocks
