"""The significance tests, on plain arrays. Lower is better throughout."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import lru_cache
from math import comb, sqrt
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import stats

Array = NDArray[np.float64]
Pairs = Sequence[tuple[Array, Array]]

EXACT_UP_TO = 8  # as in SciPy: exact if either sample is this small, and no two values are tied
FRIEDMAN_METHODS, FRIEDMAN_PROBLEMS = 3, 5


class Tests(NamedTuple):
    p: Array  # two-sided, not yet corrected
    a12: Array  # the chance that a run of the first beats one of the second; rank-sum tests only
    least_p: Array  # the smallest p-value that samples of these sizes can give


Test = Callable[[Pairs], Tests]


def rank_sums(pairs: Pairs) -> Tests:
    """Wilcoxon rank-sum (Mann-Whitney) tests. Pairs of one shape go to SciPy together."""
    result = _untested(len(pairs))
    batches = defaultdict(list)
    for index, (first, second) in enumerate(pairs):
        n, m = len(first), len(second)
        if n and m:
            exact = min(n, m) <= EXACT_UP_TO and len({*first, *second}) == n + m
            batches[n, m, exact].append(index)
    for (n, m, exact), batch in batches.items():
        first, second = (np.array([pairs[index][side] for index in batch]) for side in (0, 1))
        with np.errstate(all="ignore"):  # all runs tied
            test = stats.mannwhitneyu(
                first, second, axis=1, method="exact" if exact else "asymptotic"
            )
        result.p[batch] = np.nan_to_num(test.pvalue, nan=1.0)
        result.a12[batch] = 1 - test.statistic / (n * m)
        result.least_p[batch] = _least_p(n, m)
        if min(n, m) > EXACT_UP_TO:  # the normal approximation cannot go as low, but for ties
            apart = stats.mannwhitneyu(np.arange(n), n + np.arange(m)).pvalue
            result.least_p[batch] = np.minimum(apart, result.p[batch]).clip(_least_p(n, m))
    return result


def fisher(pairs: Pairs) -> Tests:
    """Fisher's exact tests of equal success rates. A sample holds 1 for a success, else 0."""
    result = _untested(len(pairs))
    for index, (first, second) in enumerate(pairs):
        n, m = len(first), len(second)
        result.p[index] = _fisher(int(first.sum()), n, int(second.sum()), m)
        result.least_p[index] = _fisher(n, n, 0, m)
    return result


def equal_means(pairs: Pairs, cautious: bool = False) -> Tests:
    """Welch's t-tests, with two guards for errors, which are far from normal.

    The p-value is at least Student's, which matters only for samples of unequal size, and at
    least what a permutation test could give. A sample with an infinite value is not tested.
    `cautious` takes the degrees of freedom from the smaller sample alone.
    """
    result = _untested(len(pairs))
    batches = defaultdict(list)
    for index, (first, second) in enumerate(pairs):
        batches[len(first), len(second)].append(index)
    for (n, m), batch in batches.items():
        if min(n, m) < 2:
            continue
        both = np.array([np.concatenate(pairs[index]) for index in batch])
        with np.errstate(all="ignore"):
            finite = np.isfinite(both).all(axis=1)
            both -= both[:, :1].copy()
            both /= np.abs(both).max(axis=1, keepdims=True)  # so that no square overflows
            moments = [*_moments(both[:, :n]), *_moments(both[:, n:])]
            welch, student = (
                stats.ttest_ind_from_stats(*moments, equal_var=pooled) for pooled in (False, True)
            )
        welch_p = 2 * stats.t.sf(abs(welch.statistic), min(n, m) - 1) if cautious else welch.pvalue
        p = np.maximum(welch_p, student.pvalue)
        result.p[batch] = np.nan_to_num(p, nan=1.0).clip(_least_p(n, m))
        result.least_p[batch] = np.where(finite, _least_p(n, m), 1)
    return result


def equal_erts(pairs: Pairs) -> Tests:
    """Tests of equal ERT. A sample has a row for each run: evaluations spent, and success.

    At the two samples' joint rate of successes per evaluation, each run has an excess of
    successes. The two mean excesses are equal exactly when the two ERTs are.
    """
    excesses = []
    for first, second in pairs:
        spent, successes = first.sum(axis=0) + second.sum(axis=0)
        weights = np.array([-successes / max(spent, 1), 1])
        excesses.append(((first * weights).sum(axis=1), (second * weights).sum(axis=1)))
    # Failed runs all have one excess, which makes the plain t-test find too many differences.
    return equal_means(excesses, cautious=True)


def signed_rank(gains: Array) -> tuple[float, float, float]:
    """Wilcoxon's test: the rank sums of the positive and the negative gains, and the p-value."""
    gains = gains[gains != 0]
    if not len(gains):
        return 0.0, 0.0, 1.0
    ranks = stats.rankdata(np.abs(gains))
    p = stats.wilcoxon(ranks * np.sign(gains)).pvalue
    return float(ranks[gains > 0].sum()), float(ranks[gains < 0].sum()), float(p)


def holm(p: Array, family: Any, untested: Any = 0) -> Array:
    """Holm's step-down correction, within each family of tests.

    `untested` says, for each test, how many more its family has. They count as if p were 1.
    """
    adjusted, more = np.empty(len(p)), np.broadcast_to(untested, len(p))
    order = np.lexsort((p, family))
    for members in np.split(order, np.flatnonzero(np.diff(np.asarray(family)[order])) + 1):
        factors = np.arange(len(members), 0, -1) + more[members]
        adjusted[members] = np.maximum.accumulate(p[members] * factors)
    return np.minimum(adjusted, 1)


def friedman(ranks: Array) -> tuple[float, float]:
    """Friedman's statistic and p-value for ranks of shape (problems, methods)."""
    if (ranks == ranks[:, :1]).all():
        return 0.0, 1.0
    statistic, p = stats.friedmanchisquare(*ranks.T)
    return float(statistic), float(p)


def critical_difference(methods: int, problems: int, alpha: float) -> float:
    """Nemenyi's: mean ranks that differ by more than this differ significantly (Demšar 2006)."""
    return _nemenyi_q(methods, alpha) * _rank_error(methods, problems)


def post_hoc(gaps: Array, methods: int, problems: int) -> tuple[Array, Array]:
    """z and the two-sided p-value of gaps between mean ranks (Demšar 2006)."""
    z = gaps / _rank_error(methods, problems)
    return z, 2 * stats.norm.sf(np.abs(z))


def _rank_error(methods: int, problems: int) -> float:
    return sqrt(methods * (methods + 1) / (6 * problems))


@lru_cache
def _nemenyi_q(methods: int, alpha: float) -> float:
    return float(stats.studentized_range.ppf(1 - alpha, methods, np.inf) / sqrt(2))


@lru_cache(maxsize=4096)
def _fisher(first: int, n: int, second: int, m: int) -> float:
    return float(stats.fisher_exact([[first, n - first], [second, m - second]]).pvalue)


def _moments(samples: Array) -> tuple[Array, Array, int]:
    return samples.mean(axis=1), samples.std(axis=1, ddof=1), samples.shape[1]


def _least_p(n: int, m: int) -> float:
    return 2 / comb(min(n, 50) + min(m, 50), min(n, 50))


def _untested(count: int) -> Tests:
    return Tests(np.ones(count), np.full(count, np.nan), np.ones(count))
