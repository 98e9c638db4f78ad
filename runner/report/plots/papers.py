"""The figures of a reproduced paper: our numbers beside the published ones."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ...analysis import paper_figures
from ...analysis.analysis import Analysis
from ...analysis.statistics import Array
from ...analysis.verdicts import Row
from ...store.places import with_places
from ...text import counted
from . import figures
from .kinds import Drawing, column_size
from .scales import LINEAR, SMALLEST, ErrorAxis, evaluations_axis, values_from
from .style import PLOT_HEIGHT, TYPE, Styles, powers_of_ten, wrapped

KIND = "paper"
ROW, MARGIN = 0.085, 0.6  # inches: for one method on one problem, and for the axis and the key
LABEL_LETTERS = 34
OFF_SCALE = 0.01  # the share of the iterations in which curves may lie above the axis
GREY = "#555555"
HOLLOW: dict[str, Any] = {"markerfacecolor": "none", "markeredgewidth": 0.9, "markersize": 5.5}


def paper_drawings(analysis: Analysis, styles: Styles) -> Iterator[Drawing]:
    """Each figure of the papers for which the folder has runs."""
    for entry in paper_figures.described("comparisons"):
        rows = paper_figures.comparison(analysis, entry)
        if rows["runs"].any():
            methods = entry["methods"]
            own = Styles(with_places({}, methods), methods[0], analysis.settings.colors)
            draw = partial(_comparison, rows=rows, entry=entry, styles=own)
            height = MARGIN + 0.2 + ROW * (len(methods) + 1) * rows["problem"].nunique()
            note = "Provisional: fewer or shorter runs" if rows["provisional"].any() else ""
            yield _drawing(entry, note, draw, methods, own, height)
    for entry in paper_figures.described("against_dimension"):
        if len(cells := paper_figures.cells_of_job(analysis, entry)):
            draw = partial(_against_dimension, cells=cells, level=entry["level"], styles=styles)
            methods = list(cells["algorithm"].unique())
            yield _drawing(entry, f"Mean of {_runs(cells)}", draw, methods, styles)
    for entry in paper_figures.described("against_iterations"):
        if len(cells := paper_figures.cells_of_job(analysis, entry)):
            lines = paper_figures.against_iterations(analysis.experiment, cells)
            draw = partial(_against_iterations, lines=lines, entry=entry, styles=styles)
            yield _drawing(entry, f"Median of {_runs(cells)}", draw, [*lines], styles)


def _runs(cells: pd.DataFrame) -> str:
    least, most = cells["runs"].min(), cells["runs"].max()
    return f"{least} to {most} runs" if least < most else counted(most, "run")


def _drawing(
    entry: Row,
    note: str,
    draw: Any,
    methods: Sequence[str],
    styles: Styles,
    height: float = PLOT_HEIGHT,
) -> Drawing:
    heading = f"{entry['title']}\n{note}".strip()
    name, size = entry["title"].partition(":")[0], column_size(heading, methods, height)
    return Drawing(KIND, name, heading, draw, size, methods, styles=styles)


def _comparison(axes: Axes, rows: pd.DataFrame, entry: Row, styles: Styles) -> None:
    """A row for each problem and method, in which a line joins the published number to ours."""
    problems, methods = list(rows["problem"].unique()), entry["methods"]
    found: list[Any] = list(rows.itertuples())
    values = rows[["published", "measured"]].to_numpy(dtype=float)
    values = values[np.isfinite(values) & (values > 0)]
    for row in found:
        offset = (methods.index(row.algorithm) + 1) / (len(methods) + 1) - 0.5
        y = problems.index(row.problem) + offset
        look: Any = styles.line(row.algorithm) | {"linestyle": "none", "markersize": 4}
        axes.plot([row.published, row.measured], [y, y], color=look["color"], linewidth=0.7)
        axes.plot(row.published, y, **look | HOLLOW)
        axes.plot(row.measured, y, **look)
        if row.runs and np.isnan(row.measured):
            on_right = row.published**2 > values.min() * values.max()
            gap, side = (-5, "right") if on_right else (5, "left")
            place: Any = {"xytext": (gap, 0), "textcoords": "offset points", "va": "center"}
            place["ha"] = side
            axes.annotate("no success", (row.published, y), fontsize=TYPE, **place)
    axes.set(xscale="log", xlim=(values.min() / 1.5, values.max() * 1.5))
    axes.set(xlabel=wrapped(entry["label"], LABEL_LETTERS), ylim=(len(problems) - 0.5, -0.5))
    powers_of_ten(axes.xaxis, 5)
    axes.set_yticks(range(len(problems)), problems)
    axes.set_yticks(np.arange(len(problems)) - 0.5, minor=True)
    axes.tick_params(axis="y", which="minor", left=False)
    axes.grid(visible=False, axis="y")
    axes.grid(visible=True, axis="y", which="minor")
    dot: dict[str, Any] = {"marker": "o", "linestyle": "none", "color": GREY, "markersize": 4}
    key = [Line2D([], [], label="published", **dot | HOLLOW), Line2D([], [], label="ours", **dot)]
    above: Any = {"loc": "lower right", "bbox_to_anchor": (1, 1), "borderaxespad": 0}
    axes.legend(handles=key, ncols=2, fontsize=TYPE, handletextpad=0, **above)


def _against_dimension(axes: Axes, cells: pd.DataFrame, level: Row, styles: Styles) -> None:
    """Mean errors on linear axes, and the level that the paper's text gives."""
    for method, own in cells.sort_values("dimension").groupby("algorithm", sort=False):
        axes.plot(own["dimension"], own["mean_error"], **styles.line(str(method)))
    rule = axes.axhline(level["value"], color=GREY, linestyle="--", lw=0.9, label=level["label"])
    axes.set(xlabel="dimension", ylabel="mean error", ylim=(0, None))
    axes.legend(handles=[rule], fontsize=TYPE, loc="lower right", bbox_to_anchor=(1, 0.97))


def _against_iterations(
    axes: Axes, lines: Mapping[str, tuple[Array, Array]], entry: Row, styles: Styles
) -> None:
    """The curves, and the final errors that the paper's text gives, if the runs were as long."""
    last = max(iterations[-1] for iterations, _ in lines.values())
    published = entry.get("published", {})
    ends = published["errors"] if published.get("iterations") == last else {}
    errors = [values_from(OFF_SCALE * last, *line) for line in lines.values()]
    lowest = entry.get("least_error", SMALLEST)
    scale = ErrorAxis(np.concatenate([*errors, list(ends.values())]), None, lowest)
    evaluations_axis(axes, LINEAR, last * 1.02)
    axes.set_xlabel("iterations, estimated from the evaluations")
    for method, (iterations, values) in lines.items():
        figures.draw_curve(axes, iterations, scale.place(values), styles.spaced(method))
    marks = []
    for method, error in ends.items():
        look: Any = {"linestyle": "none", "label": f"{method}, published: {error:.4g}", "zorder": 3}
        marks += axes.plot(last, error, **styles.line(method) | HOLLOW | look)
    if marks:
        axes.legend(handles=marks, fontsize=TYPE, loc="upper right")
    scale.apply(axes, "y")
