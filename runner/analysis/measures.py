"""Computes a published kind of figure, such as "mean_error@5000", from a cell's runs."""

import json
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Array = NDArray[np.float64]

UNITS = ("evaluations", "iterations")
COUNT, RATE, SHARE, RATIO, VALUE, ERROR = "count", "rate", "share", "ratio", "value", "error"

STATISTICS: dict[str, Callable[[Any], Any]] = {
    "mean": np.mean,
    "median": np.median,
    "std": np.std,  # divides by the number of runs, as DASA's tables do
    "min": np.min,
    "best": np.min,
    "max": np.max,
    "worst": np.max,
    "rrse": lambda errors: np.sqrt((errors**2).sum() / ((errors - errors.mean()) ** 2).sum()),
}


class Measured(NamedTuple):
    kind: str
    value: float  # NaN: no run succeeded, so there is nothing to take the statistic of
    evaluations: float  # the runs' cost, in evaluations here and in iterations below
    iterations: float


def measure(runs: pd.DataFrame, name: str, reading: dict[str, Any]) -> Measured | None:
    """The figure called `name`, or None if these runs cannot give it.

    `reading` says how the paper's table computed it:

    ratio: two diagnostic counters whose totals are divided.
    counts: "to_target" (the default) or "at_stop", over the successes; or "all_runs".
    errors: "all_runs" (the default) or "successes".
    zero_below: a final error under this counts as 0.
    """
    cost = float(runs["evaluations"].mean()), float(runs["iterations"].mean())
    if "ratio" in reading:
        counters = [json.loads(text) for text in runs["diagnostics"]]
        part, whole = (sum(run.get(key, 0) for run in counters) for key in reading["ratio"])
        return Measured(SHARE, part / whole if whole else np.nan, *cost)
    if name == "success_rate":
        return Measured(RATE, float(runs["success"].mean()), *cost)

    statistic_name, _, quantity = name.partition("@")[0].partition("_")

    def statistic(values: Any) -> float:
        with np.errstate(all="ignore"):
            return float(STATISTICS[statistic_name](values)) if len(values) else np.nan

    if quantity in UNITS:
        both = {unit: statistic(_counts(runs, unit, reading)) for unit in UNITS}
        return Measured(COUNT, both[quantity], **both)
    if (values := sample(runs, name, reading)) is None:
        return None
    if quantity == "best" and statistic_name != "std":
        return Measured(VALUE, statistic(values), *cost)
    return Measured(RATIO if statistic_name == "rrse" else ERROR, statistic(values), *cost)


def sample(runs: pd.DataFrame, name: str, reading: dict[str, Any]) -> Array | None:
    """The runs' numbers that the figure is a statistic of; None if they lack its checkpoint."""
    name, _, checkpoint = name.partition("@")
    quantity = name.partition("_")[2]
    if quantity in UNITS:
        return _counts(runs, quantity, reading)
    if quantity == "best":
        return np.asarray(runs["best_f"], dtype=float)
    chosen = _successes(runs) if reading.get("errors") == "successes" else runs
    if not checkpoint:
        errors = np.asarray(chosen["error"], dtype=float)
        return np.where(errors < reading.get("zero_below", 0), 0.0, errors)
    counts_taken = list(runs["checkpoint_evaluations"].iloc[0])
    if int(checkpoint) not in counts_taken:
        return None
    column = counts_taken.index(int(checkpoint))
    values = chosen["checkpoint_best"].map(lambda best: best[column])
    return np.asarray((values - chosen["optimum"]).abs(), dtype=float)


def _counts(runs: pd.DataFrame, unit: str, reading: dict[str, Any]) -> Array:
    counts = reading.get("counts", "to_target")
    chosen = runs if counts == "all_runs" else _successes(runs)
    return np.asarray(chosen[f"{unit}_to_target" if counts == "to_target" else unit], dtype=float)


def _successes(runs: pd.DataFrame) -> pd.DataFrame:
    return runs[runs["success"].astype(bool)]
