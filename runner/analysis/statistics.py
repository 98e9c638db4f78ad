"""The significance tests, on plain arrays. Lower is better throughout."""

from collections import defaultdict
from collections.abc import Sequence
from math import comb, sqrt
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import stats

Array = NDArray[np.float64]

ALPHA = 0.05
EXACT_UP_TO = 8  # the most runs in a sample for an exact test; SciPy uses the same limit
FRIEDMAN_METHODS, FRIEDMAN_PROBLEMS = 3, 5


class RankSums(NamedTuple):
    p: Array  # two-sided, not yet corrected
    a12: Array  # the chance that a run of the first beats one of the second; ties count half
    least_p: Array  # the smallest p-value that samples of these sizes can give


def rank_sums(pairs: Sequence[tuple[Array, Array]]) -> RankSums:
    """Wilcoxon rank-sum (Mann-Whitney) tests. Pairs of one shape go to SciPy together."""
    result = RankSums(*np.ones((3, len(pairs))))
    batches = defaultdict(list)
    for index, (first, second) in enumerate(pairs):
        small = max(len(first), len(second)) <= EXACT_UP_TO
        exact = small and len({*first, *second}) == len(first) + len(second)
        batches[len(first), len(second), exact].append(index)
    for (n, m, exact), batch in batches.items():
        first, second = (np.array([pairs[index][side] for index in batch]) for side in (0, 1))
        with np.errstate(all="ignore"):  # all runs tied
            test = stats.mannwhitneyu(
                first, second, axis=1, method="exact" if exact else "asymptotic"
            )
        result.p[batch] = np.nan_to_num(test.pvalue, nan=1.0)
        result.a12[batch] = 1 - test.statistic / (n * m)
        result.least_p[batch] = 2 / comb(min(n, 50) + min(m, 50), min(n, 50))
    return result


def holm(p: Array, family: Any) -> Array:
    """Holm's step-down correction, within each family of tests."""
    adjusted = np.empty(len(p))
    order = np.lexsort((p, family))
    for members in np.split(order, np.flatnonzero(np.diff(np.asarray(family)[order])) + 1):
        adjusted[members] = np.maximum.accumulate(p[members] * np.arange(len(members), 0, -1))
    return np.minimum(adjusted, 1)


def corrected(tests: RankSums, family: Any) -> Array:
    """Holm's p-values; NaN where the runs are too few for any outcome to be significant."""
    _, member, sizes = np.unique(family, return_inverse=True, return_counts=True)
    return np.where(tests.least_p * sizes[member] < ALPHA, holm(tests.p, member), np.nan)


def friedman(ranks: Array) -> tuple[float, float]:
    """Friedman's statistic and p-value for ranks of shape (problems, methods)."""
    if (ranks == ranks[:, :1]).all():
        return 0.0, 1.0
    statistic, p = stats.friedmanchisquare(*ranks.T)
    return float(statistic), float(p)


def critical_difference(methods: int, problems: int) -> float:
    """Nemenyi's: mean ranks that differ by more than this differ significantly (Demšar 2006)."""
    q = stats.studentized_range.ppf(1 - ALPHA, methods, np.inf) / sqrt(2)
    return float(q * sqrt(methods * (methods + 1) / (6 * problems)))
