"""Chooses which plots an experiment gets, and has them drawn."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ...analysis import curves
from ...analysis.analysis import Analysis
from ...analysis.comparison import ALL
from ...analysis.statistics import ALPHA
from ...text import counted, slug
from . import figures
from .figures import ErrorAxis, ValueAxis
from .style import Styles, house_style, saved

MOST_METHODS = 35  # more cannot be told apart, so the best by rank are drawn
Drawn = tuple[str, str, object, object, Figure]  # kind, title, dimension, scenario


@dataclass(frozen=True)
class Plot:
    name: str
    kind: str
    title: str
    dimension: object
    scenario: object
    svg: bytes
    pdf: bytes


def make_plots(analysis: Analysis, limit: int, functions: Sequence[str] = ()) -> list[Plot]:
    """Draw at most `limit` plots of each kind. `functions` narrows those of single functions."""
    cells = analysis.comparison.cells.join(analysis.summary[["ert", "median_error"]])
    ranks = analysis.comparison.standings.groupby("algorithm", sort=False)["rank"].mean()
    cells = cells[cells["algorithm"].isin(ranks.nsmallest(MOST_METHODS).index)]
    chosen = cells[cells["function"].isin(functions)] if functions else cells
    methods = analysis.experiment.methods
    styles = Styles(methods if len(methods) <= MOST_METHODS else list(cells["algorithm"].unique()))
    plots: dict[str, Plot] = {}
    with house_style():
        for source in (
            _critical_difference(analysis, styles),
            _ecdfs(analysis, cells, limit, styles),
            _by_problem(analysis, chosen, limit, styles),
            islice(_scaling(chosen, styles), limit),
        ):
            for kind, title, dimension, scenario, figure in source:
                name = f"{kind}-{slug(title)}"
                while name in plots:
                    name += f"-{len(plots)}"
                plots[name] = Plot(name, kind, title, dimension, scenario, *saved(figure))
    return list(plots.values())


def _spread_out(items: Sequence[Any], limit: int) -> list[Any]:
    """At most `limit` items, evenly spaced over the sequence."""
    if len(items) <= limit:
        return list(items)
    return [items[index] for index in np.linspace(0, len(items) - 1, limit).round().astype(int)]


def _critical_difference(analysis: Analysis, styles: Styles) -> Iterator[Drawn]:
    tests, ranks = analysis.comparison.friedman, analysis.comparison.ranks
    if len(tests) and tests["p"].notna().iloc[0] and tests["methods"].iloc[0] <= MOST_METHODS:
        test, overall = tests.iloc[0], ranks[ranks["dimension"] == ALL]
        title = f"Mean ranks on {test['problems']} problems"
        caution = "" if test["p"] < ALPHA else " (Friedman's test shows no difference)"
        mean_ranks = dict(zip(overall["algorithm"], overall["mean_rank"], strict=True))
        figure = figures.critical_difference(
            title + caution, mean_ranks, test["critical_difference"], styles
        )
        yield "critical-difference", title, ALL, ALL, figure


def _ecdfs(analysis: Analysis, cells: pd.DataFrame, limit: int, styles: Styles) -> Iterator[Drawn]:
    cells, keys = cells[cells["median_error"].notna()], ["dimension", "scenario"]
    methods_there = cells.groupby(keys)["algorithm"].transform("nunique")
    cells = cells[cells.groupby("problem")["algorithm"].transform("size") == methods_there]
    groups = _spread_out(list(cells.groupby(keys, sort=False)), limit)
    if not groups:
        return
    edges, shares = curves.ecdf(analysis.experiment, pd.concat([part for _, part in groups]))
    by_key: Any = dict(zip(shares.index, shares.to_numpy(), strict=True))
    longest = analysis.experiment.runs.groupby("cell")["evaluations"].max()
    for (dimension, scenario), part in groups:
        end = max(edges.searchsorted(longest[part.index].max()) + 1, 2)
        lines = {m: by_key[dimension, scenario, m][:end] for m in part["algorithm"].unique()}
        title, problems = f"{dimension}-D, {scenario}", part["problem"].nunique()
        heading = f"{title}: {curves.TARGETS} targets on {counted(problems, 'function')}"
        yield "ecdf", title, dimension, scenario, figures.ecdf(heading, edges[:end], lines, styles)


def _by_problem(
    analysis: Analysis, cells: pd.DataFrame, limit: int, styles: Styles
) -> Iterator[Drawn]:
    cells = cells[cells["problem"].isin(_spread_out(list(cells["problem"].unique()), limit))]
    found = curves.convergence(analysis.experiment, cells.index)
    runs = analysis.experiment.runs
    finals: dict[Any, pd.DataFrame] = dict(
        iter(runs[runs["cell"].isin(cells.index)].groupby("cell"))
    )
    for _, part in cells.groupby("problem"):
        first, names = part.iloc[0], part["algorithm"].to_dict()
        title = f"{first['function']}, {first['dimension']}-D, {first['scenario']}"
        place = title, first["dimension"], first["scenario"]
        lines = {name: found[cell] for cell, name in names.items() if cell in found}
        column = "error" if part["median_error"].notna().any() else "best_f"
        ends = {name: finals[cell][column].to_numpy() for cell, name in names.items()}
        if lines:
            drawn = [values for curve in lines.values() for values in curve[1:]]
            heading, scale = f"{title}: median and quartiles", _scale(first, column, drawn)
            yield "convergence", *place, figures.convergence(heading, lines, scale, styles)
        scale = _scale(first, column, list(ends.values()))
        yield "final-error", *place, figures.box_plot(f"{title}: at the end", ends, scale, styles)


def _scale(cell: Any, column: str, values: list[Any]) -> ErrorAxis | ValueAxis:
    if column == "best_f":
        return ValueAxis(cell["maximize"])
    stops = cell["stop_at_target"] and not cell["relative_target"]
    return ErrorAxis(np.concatenate(values), cell["target"] if stops else None)


def _scaling(cells: pd.DataFrame, styles: Styles) -> Iterator[Drawn]:
    for (function, scenario), part in cells.groupby(["function", "scenario"], sort=False):
        if part["dimension"].nunique() > 1 and np.isfinite(part["ert"]).any():
            title = f"{function}, {scenario}"
            yield "ert", title, ALL, scenario, figures.ert_by_dimension(title, part, styles)
