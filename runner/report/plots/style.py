"""What all plots share: the lines of methods, legends, type and log axes."""

import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from math import log10
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from .palette import look_of

SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
WIDTH, HEIGHT = 6.4, 3.6

SETTINGS: Any = {
    "text.parse_math": False,  # a name with $ stays text
    "text.usetex": False,
    "font.family": "DejaVu Sans",
    "figure.autolayout": False,
    "figure.constrained_layout.use": False,
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#E6E6E6",
    "legend.frameon": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "formicary",
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
}


class Styles:
    """The lines of `methods`. Only the places of their markers depend on who else is drawn."""

    def __init__(self, methods: Sequence[str]) -> None:
        self._index = {method: index for index, method in enumerate(methods)}

    def colour(self, method: str) -> str:
        return look_of(method).colour

    def line(self, method: str) -> dict[str, Any]:
        look = look_of(method)
        return {
            "label": method,
            "color": look.colour,
            "linestyle": look.dashes,
            "marker": look.marker,
            "markersize": 4,
            "linewidth": 1.4,
        }

    def spaced(self, method: str) -> dict[str, Any]:
        """The style of a curve with many points: few markers, staggered between the methods."""
        return self.line(method) | {"markevery": (0.02 + 0.037 * (self._index[method] % 6), 0.22)}


def legend(owner: Figure | Axes, methods: Sequence[str], **options: Any) -> None:
    handles = [Line2D([], [], **Styles(methods).line(method)) for method in methods]
    owner.legend(handles, list(map(short, methods)), handlelength=3.2, **options)


@contextmanager
def house_style() -> Iterator[None]:
    with matplotlib.rc_context(SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def size_for(rows: int) -> tuple[float, float]:
    """The inches of a figure that is tall enough to list `rows` names."""
    return WIDTH, max(HEIGHT, 0.9 + 0.19 * rows)


def short(name: str) -> str:
    return textwrap.fill(name, 28, max_lines=2, placeholder="...")


def powers_of_ten(axis: Axis, most: int = 8) -> None:
    """Label a log axis whose limits are set."""
    low, high = sorted(axis.get_view_interval())
    narrow = log10(high) - log10(low) < 2
    axis.set_major_locator(LogLocator(subs=(1, 2, 5) if narrow else (1,), numticks=most))
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(
        FuncFormatter(lambda value, _: f"{value:g}" if narrow else power(value))
    )


def power(value: float) -> str:
    return "10" + str(round(log10(value))).translate(SUPERSCRIPTS)
