"""What all plots share: one look for each method, log axes, and the saved files."""

import io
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

# Okabe and Ito's palette for colour-blind readers, without its pale yellow. Colour and dashes
# together tell 35 methods apart, and markers do so in grey print.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#000000", "#56B4E9")
DASHES = ("-", (0, (5, 2)), (0, (1, 1.3)), (0, (6, 1.5, 1, 1.5)), (0, (2.5, 2.5)))
MARKERS = "os^Dv<>PX*hpd"
SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
WIDTH, HEIGHT = 6.4, 3.6

SETTINGS: Any = {
    "text.parse_math": False,  # a name with $ stays text
    "text.usetex": False,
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
    def __init__(self, methods: Sequence[str]) -> None:
        self._index = {method: index for index, method in enumerate(methods)}

    def colour(self, method: str) -> str:
        return COLOURS[self._index[method] % len(COLOURS)]

    def line(self, method: str) -> dict[str, Any]:
        index = self._index[method]
        return {
            "color": self.colour(method),
            "linestyle": DASHES[index // len(COLOURS) % len(DASHES)],
            "marker": MARKERS[index % len(MARKERS)],
            "markersize": 4,
            "linewidth": 1.4,
        }

    def spaced(self, method: str) -> dict[str, Any]:
        """The style of a curve with many points: few markers, staggered between the methods."""
        return self.line(method) | {"markevery": (0.02 + 0.037 * (self._index[method] % 6), 0.22)}

    def legend(self, figure: Figure, methods: Sequence[str]) -> None:
        handles = [Line2D([], [], **self.line(method)) for method in methods]
        labels = [short(method) for method in methods]
        figure.legend(handles, labels, loc="outside right center", handlelength=3.2, fontsize=8)


@contextmanager
def house_style() -> Iterator[None]:
    with matplotlib.rc_context(SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def new_plot(title: str, rows: int) -> tuple[Figure, Axes]:
    """A new figure, tall enough to list `rows` names."""
    figure = Figure(figsize=(WIDTH, max(HEIGHT, 0.9 + 0.19 * rows)), layout="constrained")
    axes = figure.add_subplot()
    axes.set_title(textwrap.fill(title, 56))
    return figure, axes


def short(name: str) -> str:
    return textwrap.fill(name, 28, max_lines=2, placeholder="...")


def powers_of_ten(axis: Axis) -> None:
    """Label a log axis whose limits are set."""
    low, high = sorted(axis.get_view_interval())
    narrow = log10(high) - log10(low) < 2
    axis.set_major_locator(LogLocator(subs=(1, 2, 5) if narrow else (1,), numticks=8))
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(
        FuncFormatter(lambda value, _: f"{value:g}" if narrow else _power(value))
    )


def _power(value: float) -> str:
    return "10" + str(round(log10(value))).translate(SUPERSCRIPTS)


def saved(figure: Figure) -> tuple[bytes, bytes]:
    """The figure as SVG and as PDF. They hold no date, so the same runs give the same files."""
    svg, pdf = io.BytesIO(), io.BytesIO()
    figure.savefig(
        svg, format="svg", metadata={"Date": None, "Creator": None, "Type": None, "Format": None}
    )
    figure.set_layout_engine("none")
    figure.savefig(pdf, format="pdf", metadata={"CreationDate": None})
    return svg.getvalue(), pdf.getvalue()
