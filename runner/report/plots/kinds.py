"""Each kind of plot for a choice of cells: its numbers and titles, ready to draw on any Axes."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ...analysis import curves
from ...analysis.analysis import Analysis
from ...analysis.comparison import ALL
from ...analysis.parameters import parameter_ranks
from ...text import counted
from . import figures
from .figures import ErrorAxis, ValueAxis
from .panels import WIDTHS, Panel, draw_panels, grid_for
from .style import WIDTH, Styles, size_for

MOST_METHODS = 35  # more cannot be told apart, so the best by rank are drawn
PANELS = "convergence-panels"


@dataclass(frozen=True)
class Drawing:
    kind: str
    title: str  # names its file
    heading: str
    draw: Callable[[Axes], None]
    size: tuple[float, float]  # inches
    legend: Sequence[str] = ()
    dimension: object = ALL
    scenario: object = ALL


class Drawings:
    """`cells` holds all that can be drawn. The methods that take `cells` draw those rows of it."""

    def __init__(self, analysis: Analysis) -> None:
        self.analysis, self.experiment = analysis, analysis.experiment
        figures_of_cells = analysis.summary[["ert", "median_error", "infeasible_runs"]]
        cells = analysis.comparison.cells.join(figures_of_cells)
        ranks = analysis.comparison.standings.groupby("algorithm", sort=False)["rank"].mean()
        best = ranks.sort_values(kind="stable").index[:MOST_METHODS]
        self.cells = cells[cells["algorithm"].isin(best)]
        self.styles = Styles(self.experiment.methods)

    def critical_difference(
        self, dimension: object = ALL, scenario: object = ALL
    ) -> Iterator[Drawing]:
        tests, ranks = (
            table[(table["dimension"] == dimension) & (table["scenario"] == scenario)]
            for table in (self.analysis.comparison.friedman, self.analysis.comparison.ranks)
        )
        if len(tests) and tests["p"].notna().iloc[0] and len(ranks) <= MOST_METHODS:
            test = tests.iloc[0]
            title, gap = f"Mean ranks on {test['problems']} problems", test["critical_difference"]
            caution = (
                ""
                if test["p"] < self.analysis.settings.alpha
                else " (Friedman's test shows no difference)"
            )
            means = dict(zip(ranks["algorithm"], ranks["mean_rank"], strict=True))
            draw = partial(figures.critical_difference, ranks=means, gap=gap, styles=self.styles)
            bars = len(figures.cliques(ranks["mean_rank"].to_numpy(), gap))
            size = WIDTH, 1.42 + 0.11 * bars + 0.24 * ((len(means) + 1) // 2)
            heading = f"Mean ranks on {test['problems']} functions"  # the file keeps its name
            heading += caution + self._infeasible_in(dimension, scenario)
            yield Drawing("critical-difference", title, heading, draw, size)

    def parameters(self, dimension: object = ALL, scenario: object = ALL) -> Iterator[Drawing]:
        table = parameter_ranks(self.analysis.comparison, dimension, scenario)
        for name, part in table.groupby("parameter", sort=False):
            names = list(part["algorithm"].unique())
            draw = partial(figures.parameter_ranks, table=part, styles=self.styles)
            heading = f"Mean rank against {name}{self._infeasible_in(dimension, scenario)}"
            yield Drawing("parameters", str(name), heading, draw, size_for(len(names)), names)

    def ecdf(self, cells: pd.DataFrame, limit: int = 1) -> Iterator[Drawing]:
        cells, keys = cells[cells["median_error"].notna()], ["dimension", "scenario"]
        methods_there = cells.groupby(keys)["algorithm"].transform("nunique")
        cells = cells[cells.groupby("problem")["algorithm"].transform("size") == methods_there]
        groups = spread_out(list(cells.groupby(keys, sort=False)), limit)
        if not groups:
            return
        edges, shares = curves.ecdf(self.experiment, pd.concat([part for _, part in groups]))
        by_key: Any = dict(zip(shares.index, shares.to_numpy(), strict=True))
        longest = self.experiment.runs.groupby("cell")["evaluations"].max()
        for (dimension, scenario), part in groups:
            end = max(edges.searchsorted(longest[part.index].max()) + 1, 2)
            lines = {m: by_key[dimension, scenario, m][:end] for m in part["algorithm"].unique()}
            title, problems = f"{dimension}-D, {scenario}", part["problem"].nunique()
            heading = f"{title}: {curves.TARGETS} targets on {counted(problems, 'function')}"
            heading += _infeasible(part)
            draw = partial(figures.ecdf, evaluations=edges[:end], shares=lines, styles=self.styles)
            order = sorted(lines, key=lambda method: -lines[method][-1])
            yield Drawing(
                "ecdf", title, heading, draw, size_for(len(lines)), order, dimension, scenario
            )

    def convergence(self, cells: pd.DataFrame) -> Iterator[Drawing]:
        for cell, lines in self._curves(cells):
            scale = _scale(cell, [values for curve in lines.values() for values in curve[1:]])
            draw = partial(figures.convergence, curves=lines, scale=scale, styles=self.styles)
            yield _of_problem(
                "convergence", cell, "median and quartiles", draw, len(lines), [*lines]
            )

    def final_error(self, cells: pd.DataFrame) -> Iterator[Drawing]:
        runs = self.experiment.runs
        finals: dict[Any, Any] = dict(iter(runs[runs["cell"].isin(cells.index)].groupby("cell")))
        for cell, names in _problems(cells):
            column = "error" if cell["has_error"] else "best_f"
            ends = {name: finals[index][column].to_numpy() for index, name in names.items()}
            scale = _scale(cell, list(ends.values()))
            infeasible = {name: int(cells["infeasible_runs"][i]) for i, name in names.items()}
            draw = partial(
                figures.box_plot,
                finals=ends,
                scale=scale,
                styles=self.styles,
                infeasible=infeasible,
            )
            yield _of_problem("final-error", cell, "at the end", draw, len(ends), [])

    def ert(self, cells: pd.DataFrame) -> Iterator[Drawing]:
        for (function, scenario), part in cells.groupby(["function", "scenario"], sort=False):
            if part["dimension"].nunique() > 1 and np.isfinite(part["ert"]).any():
                title, names = f"{function}, {scenario}", list(part["algorithm"].unique())
                draw = partial(figures.ert_by_dimension, cells=part, styles=self.styles)
                heading, size = title + _infeasible(part), size_for(len(names))
                yield Drawing("ert", title, heading, draw, size, names, ALL, scenario)

    def panels(self, cells: pd.DataFrame, part: str = "") -> Iterator[Drawing]:
        """The cells of one dimension and scenario, at a column's and then at a page's width."""
        panels = [
            Panel(_panel_title(cell), lines, _scale(cell, [c.median for c in lines.values()]))
            for cell, lines in self._curves(cells)
        ]
        dimension, scenario = cells[["dimension", "scenario"]].iloc[0]
        draw = partial(draw_panels, panels=panels, styles=self.styles)
        for name, width in WIDTHS.items() if panels else ():
            title, size = (
                f"{dimension}-D, {scenario}{part}, {name}",
                (width, grid_for(panels, width).height),
            )
            yield Drawing(PANELS, title, "", draw, size, (), dimension, scenario)

    def _infeasible_in(self, dimension: object, scenario: object) -> str:
        cells = self.analysis.summary
        there = (cells["dimension"] == dimension) & (cells["scenario"] == scenario)
        return _infeasible(cells if dimension == ALL else cells[there])

    def _curves(self, cells: pd.DataFrame) -> Iterator[tuple[Any, dict[str, curves.Curve]]]:
        found = curves.convergence(self.experiment, cells.index)
        for cell, names in _problems(cells):
            if lines := {name: found[index] for index, name in names.items() if index in found}:
                yield cell, lines


def spread_out(items: Sequence[Any], limit: int) -> list[Any]:
    """At most `limit` items, evenly spaced over the sequence."""
    if len(items) <= limit:
        return list(items)
    return [items[index] for index in np.linspace(0, len(items) - 1, limit).round().astype(int)]


def _problems(cells: pd.DataFrame) -> Iterator[tuple[Any, dict[Any, str]]]:
    """Each problem's first cell, and its methods by cell."""
    for _, part in cells.groupby("problem"):
        first = part.iloc[0].to_dict() | {"has_error": part["median_error"].notna().any()}
        first |= {"infeasible": _infeasible(part, by_method=True)}
        first |= {key: part[key].sum() for key in ("runs", "infeasible_runs")}
        yield first, part["algorithm"].to_dict()


def _infeasible(cells: pd.DataFrame, by_method: bool = False) -> str:
    """Words to end a heading with, if runs found no feasible point."""
    short = cells[cells["infeasible_runs"] > 0]
    if short.empty:
        return ""
    text = f".\nNo feasible point in {short['infeasible_runs'].sum()} of {cells['runs'].sum()} runs"
    if by_method and len(short) <= 4:
        counts = ", ".join(f"{c.algorithm}: {c.infeasible_runs}" for c in short.itertuples())
        text += f" ({counts})"
    return text


def _panel_title(cell: Any) -> str:
    infeasible = f" ({cell['infeasible_runs']}/{cell['runs']} infeasible)"
    return str(cell["function"]) + (infeasible if cell["infeasible_runs"] else "")


def _of_problem(
    kind: str, cell: Any, shows: str, draw: Callable[[Axes], None], rows: int, legend: list[str]
) -> Drawing:
    title = f"{cell['function']}, {cell['dimension']}-D, {cell['scenario']}"
    place = cell["dimension"], cell["scenario"]
    return Drawing(
        kind, title, f"{title}: {shows}{cell['infeasible']}", draw, size_for(rows), legend, *place
    )


def _scale(cell: Any, values: list[Any]) -> ErrorAxis | ValueAxis:
    if not cell["has_error"]:
        return ValueAxis(cell["maximize"])
    stops = cell["stop_at_target"] and not cell["relative_target"]
    return ErrorAxis(np.concatenate(values), cell["target"] if stops else None)
