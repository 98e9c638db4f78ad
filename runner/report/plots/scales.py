"""The axes of errors, values and evaluations, fitted to what they show."""

from collections.abc import Collection

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ...analysis.curves import Curve
from ...analysis.statistics import Array
from .style import count_label, powers_of_ten

LINEAR, LOG = "linear", "log"
OPENING = 0.05  # the share of a linear axis in which curves may lie off the scale
SQUEEZED = 0.1  # a curve that is over within this share of a linear axis cannot be read
SMALLEST, LARGEST = 1e-40, 1e100  # a log axis over all doubles would show nothing


class ErrorAxis:
    """A log scale on which an error of 0 is drawn at a floor, and says so."""

    def __init__(self, values: Array, target: float | None, lowest: float = SMALLEST) -> None:
        """Fit the axis to these errors.

        `target` is the error at which runs stop, if any. Far smaller errors are luck.
        """
        self.target = target
        positive = values[(values > 0) & np.isfinite(values)]
        least, most = (positive.min(), positive.max()) if len(positive) else (target or 1e-8,) * 2
        has_zero = bool((values == 0).any())
        self.floor = max(least / 10 if has_zero else least, (target or 0) / 100, lowest)
        self.ceiling = min(max(most, self.floor), LARGEST)
        self.label = "error"
        if (values < self.floor).any():
            self.label += f" (0 to {self.floor:.0e} drawn as {self.floor:.0e})"

    def place(self, values: Array) -> Array:
        return np.where(np.isfinite(values), values.clip(self.floor, LARGEST), np.nan)

    @property
    def limits(self) -> tuple[float, float]:
        span = self.ceiling / self.floor
        margin = span**0.05 if span > 1.01 else 1.6
        return self.floor / margin, self.ceiling * margin

    def apply(self, axes: Axes, side: str) -> None:
        limits = self.limits
        axes.set(**{f"{side}scale": "log", f"{side}lim": limits, f"{side}label": self.label})
        powers_of_ten(getattr(axes, f"{side}axis"))
        if self.target and limits[0] < self.target < limits[1]:
            rule = axes.axhline if side == "y" else axes.axvline
            rule(self.target, color="#777777", linewidth=0.8, linestyle=":", zorder=1)


class ValueAxis:
    """A linear scale for values with no known optimum."""

    def __init__(self, values: Array, maximized: bool) -> None:
        self.maximized, self.limits = maximized, None
        placed = self.place(values)[np.isfinite(values)]
        if len(placed) and (margin := 0.05 * np.ptp(placed)) > 1e-12 * np.abs(placed).max():
            self.limits = placed.min() - margin, placed.max() + margin
        self.label = f"best value ({'higher' if maximized else 'lower'} is better)"

    def place(self, values: Array) -> Array:
        return np.where(np.isfinite(values), values.clip(-LARGEST, LARGEST), np.nan)

    def apply(self, axes: Axes, side: str) -> None:
        axes.set(**{f"{side}label": self.label})
        if self.limits:
            axes.set(**{f"{side}lim": self.limits})


def suited_xscale(curves: Collection[Curve], target: float | None) -> str:
    """Linear, unless many curves end, or reach the `target` that stops runs, very early."""
    ends = [
        curve.evaluations[curve.median <= (target or -np.inf)].min(initial=curve.evaluations[-1])
        for curve in curves
    ]
    return log_if_many([end < SQUEEZED * last_count(curves) for end in ends])


def log_if_many(squeezed: Collection[bool]) -> str:
    """The scale for curves or panels, given which of them a linear axis would squeeze."""
    return LOG if 3 * sum(squeezed) >= len(squeezed) else LINEAR


def last_count(curves: Collection[Curve]) -> float:
    return float(max(curve.evaluations[-1] for curve in curves))


def values_in_view(curves: Collection[Curve], xscale: str, quartiles: bool) -> Array:
    """The values that the y axis must hold. On a linear axis, the first population's are not."""
    start = OPENING * last_count(curves) if xscale == LINEAR else 0
    shown = []
    for curve in curves:
        lines = curve[1:] if quartiles else [curve.median]
        shown += [values_from(start, curve.evaluations, values) for values in lines]
    return np.concatenate(shown)


def values_from(start: float, counts: Array, values: Array) -> Array:
    """A curve's values from the one that holds at `start`."""
    return values[max(counts.searchsorted(start, side="right") - 1, 0) :]


def evaluations_axis(axes: Axes, xscale: str, last: float, first: float = 1) -> None:
    if xscale == LOG:
        axes.set(xscale=LOG, xlim=(first, max(last * 1.1, 2)))
        powers_of_ten(axes.xaxis)
    else:
        axes.set_xlim(0, last * 1.02)
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=(1, 2, 5, 10)))
        axes.xaxis.set_major_formatter(lambda count, _: count_label(count))
    axes.set_xlabel("evaluations")
