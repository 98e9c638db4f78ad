"""Fits a table to an article's page: the size of its type, what wraps, and where it is split."""

import re
from math import ceil
from typing import NamedTuple

from ..tables.table import NEAR, Block
from .latex_text import ALIKE, FOOTNOTE, NORMAL, SCRIPT, Font

# The 10 pt article class, in points: the text of one column, and one of two columns.
TEXT_WIDTH, COLUMN_WIDTH, TEXT_HEIGHT = 344.0, 228.0, 550.0
RULES_AND_SKIPS = 45.0
UNDERLINE = 2.0  # what it may add to a row's height
LONGEST_WORD, LONGEST_NUMBER = 64.0, 150.0  # longer ones are broken

# From roomy to tight: the type, the gap between columns, and the width at which words wrap.
SETTINGS = ((FOOTNOTE, 9, 150), (SCRIPT, 7, 110), (SCRIPT, 5, 70), (SCRIPT, 4, 44))
Entry = tuple[str, str | None]  # a text and its mark


class Layout(NamedTuple):
    font: Font
    gap: float
    widths: list[float]
    groups: list[list[int]]  # the columns of each part; every part repeats the row labels

    @property
    def width(self) -> float:
        return max(_span(self.widths, group, self.gap) for group in self.groups)


def is_bold(mark: str | None) -> bool:
    return bool(mark) and mark != NEAR


def layout_of(block: Block) -> Layout:
    """The roomiest of the layouts that need the fewest parts."""
    columns: list[set[Entry]] = [
        {(row[c].translate(ALIKE), block.marks.get((r, c))) for r, row in enumerate(block.rows)}
        for c in range(len(block.header))
    ]
    layouts = []
    for font, gap, wrap in SETTINGS:
        widths = [
            _column_width(font, header, entries, wrap)
            for header, entries in zip(block.header, columns, strict=True)
        ]
        layout = Layout(font, gap, widths, _column_groups(widths, block.labels, gap))
        if len(layout.groups) == 1 and layout.width <= TEXT_WIDTH:
            return layout
        layouts.append(layout)
    return min(layouts, key=lambda layout: (layout.width > TEXT_WIDTH, len(layout.groups)))


def row_groups(block: Block, layout: Layout, caption: str) -> list[range]:
    """Runs of rows, of about equal height, each of which fits a page with its caption."""
    line = COLUMN_WIDTH if layout.width <= COLUMN_WIDTH else TEXT_WIDTH
    room = TEXT_HEIGHT - RULES_AND_SKIPS - _height(layout, [(text, None) for text in block.header])
    room -= NORMAL.line_height * NORMAL.lines(f"Table 100: {caption}", line)
    heights = [
        _height(layout, [(text, block.marks.get((r, c))) for c, text in enumerate(row)])
        for r, row in enumerate(block.rows)
    ]
    if not heights:
        return []
    share = sum(heights) / ceil(sum(heights) / max(room, 1))
    starts, used = [0], 0.0
    for row, height in enumerate(heights):
        if used and (used >= share or used + height > room):
            starts.append(row)
            used = 0
        used += height
    return list(map(range, starts, [*starts[1:], len(heights)]))


def _column_width(font: Font, header: str, entries: set[Entry], wrap: float) -> float:
    def needed(text: str, mark: str | None, wrap: float) -> float:
        bold = is_bold(mark)
        whole = font.width(text, bold)
        if mark == NEAR or not re.search(r"[^\W\d]{2}", text):  # keep these on one line
            return min(whole, LONGEST_NUMBER)
        word = max(font.width(word, bold) for word in text.split())
        return min(whole, max(wrap, min(word, LONGEST_WORD)))

    body = max((needed(*entry, wrap) for entry in entries), default=0)
    return max(body, needed(header, None, wrap / 2 if wrap > 100 else wrap * 0.7)) + 0.01


def _span(widths: list[float], columns: list[int], gap: float) -> float:
    return sum(widths[column] + gap for column in columns) - gap


def _column_groups(widths: list[float], labels: int, gap: float) -> list[list[int]]:
    def filled(most: int) -> list[list[int]]:
        groups = [list(range(labels))]
        for column in range(labels, len(widths)):
            held = len(groups[-1]) - labels
            if held and (held == most or _span(widths, [*groups[-1], column], gap) > TEXT_WIDTH):
                groups.append(list(range(labels)))
            groups[-1].append(column)
        return groups

    fewest = filled(len(widths))
    even = filled(ceil((len(widths) - labels) / len(fewest)))
    return even if len(even) == len(fewest) else fewest


def _height(layout: Layout, row: list[Entry]) -> float:
    font, lines, extra = layout.font, 1, 0.0
    for (text, mark), width in zip(row, layout.widths, strict=True):
        if font.width(text, is_bold(mark)) > width:
            lines = max(lines, font.lines(text, width, is_bold(mark)))
        if mark == NEAR:
            extra = UNDERLINE
    return lines * font.line_height + extra
