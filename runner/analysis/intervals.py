"""90% confidence intervals from the runs' own scatter."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import stats

CONFIDENCE, RESAMPLES = 0.9, 4999


def bootstrap_interval(values: Any, statistic: Callable[..., Any]) -> tuple[float, float]:
    """The percentile interval of `statistic`. It needs two values or more."""
    # With a fixed seed and sorted values, the same runs always give the same interval.
    ordered = np.sort(np.asarray(values, dtype=float))
    picks = np.random.default_rng(0).integers(len(ordered), size=(RESAMPLES, len(ordered)))
    tail = (1 - CONFIDENCE) / 2
    # "nearest" does no arithmetic on the resampled values, so an infinite error gives no NaN.
    low, high = np.quantile(statistic(ordered[picks], axis=1), [tail, 1 - tail], method="nearest")
    return float(low), float(high)


def binomial_interval(successes: int, runs: int) -> tuple[float, float]:
    """Clopper and Pearson's exact interval of a rate."""
    interval = stats.binomtest(successes, runs).proportion_ci(CONFIDENCE, method="exact")
    return float(interval.low), float(interval.high)
