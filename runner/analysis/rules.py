"""The rules that judge a published figure by the runs that measure it.

To add a rule, put its function in RULES, and name it as `rule` in a table's `reading`.
"""

from collections.abc import Callable
from decimal import Decimal
from math import isnan, nan, sqrt
from typing import Any, NamedTuple

import pandas as pd

from .intervals import binomial_interval, bootstrap_interval
from .measures import COUNT, RATE, RATIO, SHARE, STATISTICS, VALUE, sample

REPRODUCED, BETTER, WORSE, DIFFERS = "reproduced", "better", "worse", "differs"
UNDECIDED = "undecided"
BOOTSTRAP, BINOMIAL, LOOSE, WELCH = "bootstrap", "binomial", "loose", "welch"
WELCH_LEVEL = 0.01
MEAN_FACTOR, COUNT_FACTOR, LOOSE_FACTOR, RATE_GAP, NEGLIGIBLE = 2.0, 1.5, 10.0, 0.1, 1e-8
ROUNDING = 1e-12  # so that a figure exactly on a margin lies within it

RULE = (
    "A mean is reproduced if the 90% bootstrap interval of measured over published error lies "
    "within a factor 2 (1.5 for counts); errors are floored at 1e-8 or at the printed precision. "
    "A rate is reproduced if its 90% binomial interval lies within 0.1 of the published rate. "
    "A figure is better or worse if its interval lies wholly outside, and otherwise undecided. "
    "Extremes, deviations, shares and ratios follow a loose rule: counts and ratios within a "
    "factor 1.5, shares within 0.1, errors within a factor 10 or both under 1e-8."
)
WELCH_RULE = (
    "A mean is reproduced if Welch's two-sided test at 1% does not tell our runs from the "
    "authors', by their mean, deviation and number of runs; otherwise it is better or worse. "
    "Errors under 1e-8 count as 0, and a gap within the rounding of the authors' mean as none."
)


class Evidence(NamedTuple):
    figure: dict[str, Any]  # as the manifest lists it
    kind: str
    measured: float
    runs: pd.DataFrame

    @property
    def optimum(self) -> float:
        return float(self.runs["optimum"].iloc[0])


class Judgement(NamedTuple):
    verdict: str
    low: float = nan  # the interval: of measured over published, of their gap, or of a rate
    high: float = nan


def rule_of(figure: dict[str, Any]) -> str:
    """The name of the rule that judges this figure."""
    if "rule" in figure["reading"]:
        return str(figure["reading"]["rule"])
    if figure["measure"] == "success_rate":
        return BINOMIAL
    return BOOTSTRAP if figure["measure"].startswith(("mean_", "median_")) else LOOSE


def by_bootstrap(evidence: Evidence) -> Judgement:
    figure, name = evidence.figure, evidence.figure["measure"]
    values = sample(evidence.runs, name, figure["reading"])
    if values is None or not len(values):  # the figure is over successes, and there are none
        return Judgement(WORSE)
    published = float(figure["published"])
    if evidence.kind == VALUE:
        values, published = abs(values - evidence.optimum), abs(published - evidence.optimum)
    if len(values) < 2 or isnan(published):  # no scatter, or no known optimum
        return Judgement(UNDECIDED)
    floor = max(NEGLIGIBLE, printed_precision(figure["published"]))
    ends = bootstrap_interval(values, STATISTICS[name.partition("_")[0]])
    low, high = (max(end, floor) / max(published, floor) for end in ends)
    factor = COUNT_FACTOR if evidence.kind == COUNT else MEAN_FACTOR
    return _placed(low, high, (1 / factor, factor), below=BETTER, above=WORSE)


def by_binomial(evidence: Evidence) -> Judgement:
    success, published = evidence.runs["success"].astype(bool), float(evidence.figure["published"])
    low, high = binomial_interval(int(success.sum()), len(success))
    margin = published - RATE_GAP, published + RATE_GAP
    return _placed(low, high, margin, below=WORSE, above=BETTER)


def by_welch(evidence: Evidence) -> Judgement:
    """Welch's test, as the confidence interval of our mean minus the authors'."""
    from scipy.special import stdtrit

    figure, reading = evidence.figure, evidence.figure["reading"]
    values = sample(evidence.runs, figure["measure"], reading)
    if values is None or len(values) < 2:
        return Judgement(UNDECIDED)
    published, their_runs = Decimal(figure["published"]), int(figure["published_runs"])
    # The variances of the two means.
    ours = float(values.var(ddof=1)) / len(values)
    theirs = float(figure["published_std"]) ** 2 / their_runs
    reach = 0.0
    if both := ours + theirs:
        freedom = 1 / (
            (ours / both) ** 2 / (len(values) - 1) + (theirs / both) ** 2 / (their_runs - 1)
        )
        reach = float(stdtrit(freedom, 1 - WELCH_LEVEL / 2)) * sqrt(both)
    # Where all runs end in one local minimum, rounding alone would otherwise pass for a gap.
    rounding = 0.5 * 10.0 ** (published.adjusted() + 1 - reading["digits"]) if published else 0.0
    gap = float(values.mean()) - float(published)
    low, high = gap - reach, gap + reach
    if low <= rounding and high >= -rounding:
        return Judgement(REPRODUCED, low, high)
    return Judgement(BETTER if gap < 0 else WORSE, low, high)


def loosely(evidence: Evidence) -> Judgement:
    printed = evidence.figure["published"]
    return Judgement(judge(evidence.kind, printed, evidence.measured, evidence.optimum))


RULES: dict[str, Callable[[Evidence], Judgement]] = {
    BOOTSTRAP: by_bootstrap,
    BINOMIAL: by_binomial,
    LOOSE: loosely,
    WELCH: by_welch,
}


def judge(kind: str, printed: str, measured: float, optimum: float = 0.0) -> str:
    """The loose rule, which compares two numbers and takes no account of scatter."""
    published = float(printed)
    if isnan(measured):
        return DIFFERS if kind in (SHARE, RATIO) else WORSE
    if kind in (RATE, SHARE):
        agrees, better = abs(measured - published) <= RATE_GAP + ROUNDING, measured > published
    elif kind in (COUNT, RATIO):
        agrees, better = _within(measured, published, COUNT_FACTOR), measured < published
    else:
        origin = optimum if kind == VALUE else 0.0
        ours, theirs = abs(measured - origin), abs(published - origin)
        agrees = (
            abs(measured - published) <= printed_precision(printed)
            or _within(ours, theirs, LOOSE_FACTOR)
            or max(ours, theirs) < NEGLIGIBLE
        )
        better = ours < theirs
    if agrees:
        return REPRODUCED
    if kind in (SHARE, RATIO):  # these describe a mechanism: neither direction is better
        return DIFFERS
    return BETTER if better else WORSE


def printed_precision(printed: str) -> float:
    """Half a unit of the last printed digit: how far rounding may have moved the figure."""
    exact = Decimal(printed)
    # A paper that prints 0 does not say how it rounded. Taking it as "rounded to a whole number"
    # would accept a measured 0.4 as equal.
    return 0.5 * 10.0 ** int(exact.as_tuple().exponent) if exact else 0.0


def _placed(
    low: float, high: float, margin: tuple[float, float], below: str, above: str
) -> Judgement:
    least, most = margin[0] - ROUNDING, margin[1] + ROUNDING
    if least <= low and high <= most:
        return Judgement(REPRODUCED, low, high)
    return Judgement(below if high < least else above if low > most else UNDECIDED, low, high)


def _within(a: float, b: float, factor: float) -> bool:
    return a <= b * factor and b <= a * factor
