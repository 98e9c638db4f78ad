"""Sets published figures beside measured ones, and judges all of them by one rule."""

from decimal import Decimal
from math import isnan, nan
from typing import Any

import numpy as np
import pandas as pd

from .experiment import SMALL_COLUMNS, Experiment
from .measures import COUNT, RATE, RATIO, SHARE, VALUE, Measured, measure

COUNT_FACTOR, RATE_GAP, ERROR_FACTOR, NEGLIGIBLE = 1.5, 0.1, 10.0, 1e-8
REPRODUCED, BETTER, WORSE, DIFFERS = "reproduced", "better", "worse", "differs"
NOT_RUN, NOT_JUDGED = "not run", "not judged"
RULE = (
    "Reproduced means: counts within a factor 1.5; rates and shares within 0.1; values equal to "
    "the printed digits, or with errors within a factor 10, or both under 1e-8."
)

# A figure's role: the paper's own method as we read it; another reading of it; or a rival.
MAIN, READING, RIVAL = "main", "other reading", "rival"
DESCRIBED = ["paper", "table", "function", "dimension", "domain", "algorithm", "role", "measure"]
FOUND = ["published", "measured", "verdict", "provisional", "runs", "evaluations", "iterations"]


def judge(kind: str, printed: str, measured: float, optimum: float = 0.0) -> str:
    published = float(printed)
    if isnan(measured):
        return DIFFERS if kind in (SHARE, RATIO) else WORSE
    if kind in (RATE, SHARE):
        agrees, better = abs(measured - published) <= RATE_GAP + 1e-12, measured > published
    elif kind in (COUNT, RATIO):
        agrees, better = _within(measured, published, COUNT_FACTOR), measured < published
    else:
        origin = optimum if kind == VALUE else 0.0
        ours, theirs = abs(measured - origin), abs(published - origin)
        agrees = (
            _same_digits(printed, measured)
            or _within(ours, theirs, ERROR_FACTOR)
            or max(ours, theirs) < NEGLIGIBLE
        )
        better = ours < theirs
    if agrees:
        return REPRODUCED
    if kind in (SHARE, RATIO):  # these describe a mechanism: neither direction is better
        return DIFFERS
    return BETTER if better else WORSE


def verdicts(experiment: Experiment) -> pd.DataFrame:
    """A row for each figure that the manifest lists."""
    figures, cells = experiment.manifest.published, {}
    if figures:
        extra = ["cell_id", "checkpoint_evaluations", "checkpoint_best", "diagnostics"]
        cells = dict(iter(experiment.frame([*SMALL_COLUMNS, *extra]).groupby("cell_id")))
    rows = [_row(figure, [cells.get(cell) for cell in figure["cells"]]) for figure in figures]
    return pd.DataFrame(rows, columns=[*DESCRIBED, *FOUND, "note", "title"])


def count_verdicts(table: pd.DataFrame) -> pd.DataFrame:
    """How many of each table's figures got each verdict."""
    own = table[table["role"] != RIVAL]
    reading = own["algorithm"].where(own["role"] == READING, "")
    names = (REPRODUCED, BETTER, WORSE, DIFFERS, NOT_JUDGED, NOT_RUN)
    counts = pd.DataFrame({name.replace(" ", "_"): own["verdict"] == name for name in names})
    keys = [own["paper"], own["table"], reading.rename("other_reading")]
    return counts.groupby(keys, sort=False).sum().reset_index()


def _row(figure: dict[str, Any], cells: list[Any]) -> dict[str, Any]:
    row = {key: figure[key] for key in (*DESCRIBED, "published", "note", "title")}
    row |= {"measured": nan, "runs": 0, "provisional": False}
    row["verdict"] = "" if figure["role"] == RIVAL else NOT_RUN
    if not cells or any(runs is None for runs in cells):
        return row
    attempts = [measure(runs, figure["measure"], figure["reading"]) for runs in cells]
    found: list[Measured] = [attempt for attempt in attempts if attempt]
    if len(found) < len(cells):
        return row
    # A figure over several functions is the mean of theirs.
    value, evaluations, iterations = np.mean([item[1:] for item in found], axis=0)
    runs = min(map(len, cells))
    row |= {"measured": value, "evaluations": evaluations, "iterations": iterations, "runs": runs}
    if figure["role"] != RIVAL:
        row["provisional"] = figure["shortened"] or runs < figure["protocol_runs"]
        optimum = float(cells[0]["optimum"].iloc[0])
        verdict = judge(found[0].kind, figure["published"], value, optimum)
        row["verdict"] = verdict if figure["judged"] else NOT_JUDGED
    return row


def _within(a: float, b: float, factor: float) -> bool:
    return a <= b * factor and b <= a * factor


def _same_digits(printed: str, measured: float) -> bool:
    exact = Decimal(printed)
    # A paper that prints 0 does not say how it rounded. Taking it as "rounded to a whole number"
    # would accept a measured 0.4 as equal.
    if not exact:
        return False
    return abs(measured - float(exact)) <= 0.5 * 10.0 ** int(exact.as_tuple().exponent)
