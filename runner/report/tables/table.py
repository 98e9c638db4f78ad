"""A table in two forms: numbers for CSV and Python, and text blocks for people."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import pandas as pd

from ...analysis.comparison import ALL

STRONG, NEAR, ALARM = "strong", "near", "alarm"  # bold; underlined; bold and red


@dataclass(frozen=True)
class Block:
    """The part of a table for one dimension and scenario, where it is divided so."""

    header: list[str]
    rows: list[list[str]]
    labels: int  # how many leading columns name a row
    marks: dict[tuple[int, int], str] = field(default_factory=dict)  # by row and column
    dimension: object = ALL
    scenario: object = ALL
    footer: int = 0  # how many of the last rows are totals, to be set below a rule

    @property
    def title(self) -> str:
        return "" if self.dimension == ALL else f"{self.dimension}-D, {self.scenario}"


@dataclass(frozen=True)
class Table:
    name: str
    title: str
    note: str
    frame: pd.DataFrame
    blocks: Callable[[], Iterator[Block]]  # made on demand: a large grid has many


class Column(NamedTuple):
    key: str
    header: str
    show: Callable[[Any], str] = str


def listing(
    name: str,
    title: str,
    note: str,
    frame: pd.DataFrame,
    columns: list[Column],
    labels: int,
    marked: tuple[str, dict[Any, str]] | None = None,
) -> Table:
    """A table with a row for each row of `frame`. `marked`: a column, and marks by its value."""
    keys = [column.key for column in columns]
    divided = {"dimension", "scenario"} <= set(frame) - set(keys)

    def blocks() -> Iterator[Block]:
        groups: Any = (
            frame.groupby(["dimension", "scenario"], sort=False)
            if divided
            else [((ALL, ALL), frame)]
        )
        for group, part in groups:
            texts = [map(column.show, part[column.key].tolist()) for column in columns]
            marks = {}
            if marked:
                found = enumerate(map(marked[1].get, part[marked[0]]))
                marks = {(row, keys.index(marked[0])): mark for row, mark in found if mark}
            header = [column.header for column in columns]
            yield Block(header, list(map(list, zip(*texts, strict=True))), labels, marks, *group)

    return Table(name, title, note, frame.reset_index(drop=True), blocks)
