"""Fits a table to a page: the size of its type, what wraps, and where it is split."""

import re
from functools import cache, lru_cache, partial
from math import ceil
from typing import NamedTuple

from ..tables.table import NEAR, Block
from .latex_text import ALIKE, FOOTNOTE, NORMAL, SCRIPT, Font


class Page(NamedTuple):
    """The least width and height of a page's text, in points."""

    width: float
    height: float


# From the smallest: the article class, the same with two columns, and a journal's two columns.
PAGES = (Page(344, 549), Page(468, 549), Page(482, 670))
COLUMN_WIDTH = 228.0
ROUNDING = 0.1  # kept free, so that a table that fills the column still counts as within it
RULES_AND_SKIPS = 45.0
UNDERLINE = 2.0  # what it may add to a row's height
SECTION_SKIP, ROW_SKIP = 3.0, 1.5  # above a group of functions; between rows of two lines
STACKED_STRETCH = 0.9  # of the lines, where a row has two
SIGN_GAP, NO_SIGN = 2.0, 5.0  # before a sign; and in its place, after the reference
LONGEST_WORD, LONGEST_NUMBER = 64.0, 150.0  # longer ones are broken
MOST_ROWS_TO_SQUEEZE = 64  # a longer table takes several pages whatever its type
SECOND_LINE = re.compile(r"(\S+) (\(.*\)|± \S+|\[.*\])")  # a deviation or an interval


class Setting(NamedTuple):
    font: Font
    gap: float  # between columns
    wrap: float  # the width at which words wrap
    stacked: bool = False  # whether a deviation goes under its mean


# From roomy to tight.
SETTINGS = (
    Setting(FOOTNOTE, 10, 150),
    Setting(SCRIPT, 7, 110),
    Setting(FOOTNOTE, 10, 70, stacked=True),
    Setting(SCRIPT, 9, 70, stacked=True),
    Setting(SCRIPT, 7, 70, stacked=True),
    Setting(SCRIPT, 5, 70, stacked=True),
    Setting(SCRIPT, 4, 44, stacked=True),
)
Entry = tuple[str, str | None]  # a text and its mark
Lines = list[list[Entry]]  # a row as one line, or as two if it has deviations to stack


class Shapes(NamedTuple):
    """What a layout measures of a block."""

    rows: list[Lines]
    columns: list[set[Entry]]  # the different entries of each, with all digits alike
    stacked: bool  # whether any row has two lines


class Layout(NamedTuple):
    font: Font
    gap: float
    stacked: bool
    widths: list[float]
    width: float  # of the widest part
    columns: list[list[int]]  # of each part; all repeat the row labels and the reference
    rows: list[range]

    @property
    def parts(self) -> list[tuple[range, list[int]]]:
        return [(rows, columns) for columns in self.columns for rows in self.rows]


def is_bold(mark: str | None) -> bool:
    return bool(mark) and mark != NEAR


def rows_of(block: Block, stacked: bool) -> list[Lines]:
    return [_lines_of(block, row, stacked) for row in range(len(block.rows))]


def _lines_of(block: Block, row: int, stacked: bool) -> Lines:
    first: list[Entry] = []
    second: list[Entry] = []
    for column, text in enumerate(block.rows[row]):
        match = SECOND_LINE.fullmatch(text) if stacked and column >= block.labels else None
        first.append((match[1] if match else text, block.marks.get((row, column))))
        second.append((match[2].replace("± ", "±") if match else "", None))
    return [first, second] if any(text for text, _ in second) else [first]


def layouts_of(block: Block, caption: str, note: str) -> list[tuple[Page, Layout]]:
    """A layout for the smallest page, then one for each larger page on which it does better."""
    found: list[tuple[Page, Layout]] = []
    for page in PAGES:
        layout = _best_layout(block, page, caption, note)
        if not found or _cost(layout) < _cost(found[-1][1]):
            found.append((page, layout))
        if _cost(layout) == (1, False) or len(block.rows) > MOST_ROWS_TO_SQUEEZE:
            break
    return found


def _cost(layout: Layout) -> tuple[int, bool]:
    return len(layout.parts), layout.stacked


def _best_layout(block: Block, page: Page, caption: str, note: str) -> Layout:
    """The roomiest of the layouts that need the fewest parts."""
    is_short = len(block.rows) <= MOST_ROWS_TO_SQUEEZE

    def cost(layout: Layout) -> tuple[bool, int, bool, bool]:
        parts = len(layout.parts if is_short else layout.columns)
        # A table that tighter type brings into one column is spared a float across the page.
        spans = is_short and layout.width > COLUMN_WIDTH
        return layout.width > page.width, parts, spans, layout.stacked

    shapes = cache(partial(_shapes, block))

    def with_rows(layout: Layout) -> Layout:
        return _split_into_rows(shapes(layout.stacked).rows, block, page, layout, caption, note)

    layouts = []
    for setting in SETTINGS:
        layout = _split_into_columns(block, page, setting, shapes(setting.stacked))
        layouts.append(with_rows(layout) if is_short else layout)
        if cost(layouts[-1]) == (False, 1, False, False):
            break
    best = min(layouts, key=cost)
    if not is_short:  # its rows have no say in the choice, and are slow to measure
        best = with_rows(best)
    return _loosened(block, best)


def _loosened(block: Block, layout: Layout) -> Layout:
    """The layout with what it leaves of a column's width given to its gaps, then to its text."""
    spare = COLUMN_WIDTH - ROUNDING - layout.width
    if spare <= 0 or len(layout.columns) > 1 or len(layout.widths) == 1:
        return layout
    gaps = len(layout.widths) - 1 - len(block.sign_columns)
    wider = min(SETTINGS[0].gap - layout.gap, spare // gaps)
    widths, last = list(layout.widths), block.labels - 1
    whole = max(layout.font.width(row[last]) for row in block.rows) + 0.01
    longer = min(max(whole - widths[last], 0), spare - wider * gaps)
    widths[last] += longer
    width = layout.width + wider * gaps + longer
    return layout._replace(gap=layout.gap + wider, widths=widths, width=width)


def _shapes(block: Block, stacked: bool) -> Shapes:
    rows = rows_of(block, stacked)
    columns = zip(*(line for lines in rows for line in lines), strict=True)
    alike = [{(text.translate(ALIKE), mark) for text, mark in set(column)} for column in columns]
    return Shapes(rows, alike, any(len(lines) > 1 for lines in rows))


def _split_into_columns(block: Block, page: Page, setting: Setting, shapes: Shapes) -> Layout:
    """A layout that has no rows yet."""
    font, gap, wrap, stacked = setting._replace(stacked=shapes.stacked)
    wraps = [max(wrap, LONGEST_WORD) if stacked else wrap] + [wrap] * (len(block.header) - 1)
    widths = [
        _column_width(font, *column)
        for column in zip(block.header, shapes.columns, wraps, strict=True)
    ]
    spans = [
        width + (SIGN_GAP if column in block.sign_columns else gap)
        for column, width in enumerate(widths)
    ]
    if block.sign_columns and block.repeated is not None:
        spans[block.repeated] += NO_SIGN
    columns = _column_groups(block, spans, page.width + gap)
    width = max(sum(spans[column] for column in group) for group in columns) - gap
    return Layout(font, gap, stacked, widths, width, columns, rows=[])


def _split_into_rows(
    rows: list[Lines], block: Block, page: Page, layout: Layout, caption: str, note: str
) -> Layout:
    font, stacked, widths, width = layout.font, layout.stacked, layout.widths, layout.width
    line_height = font.line_height * (STACKED_STRETCH if stacked else 1)

    def height(line: list[Entry]) -> float:
        count = max(map(partial(_line_count, font), line, widths))
        extra = UNDERLINE if any(mark == NEAR for _, mark in line) else 0
        return line_height + (count - 1) * font.line_height + extra

    heights = [sum(map(height, lines)) + (ROW_SKIP if stacked else 0) for lines in rows]
    for row in block.sections:
        heights[row] += line_height + SECTION_SKIP
    line = COLUMN_WIDTH if width <= COLUMN_WIDTH else page.width
    room = page.height - RULES_AND_SKIPS - height([(text, None) for text in block.header])
    room -= NORMAL.line_height * NORMAL.lines(f"Table 100: {caption} (continued)", line)
    room -= SCRIPT.line_height * SCRIPT.lines(note, max(width, COLUMN_WIDTH))
    if block.sections:
        room -= line_height  # a part that begins within a group repeats its heading
    return layout._replace(rows=_row_groups(block, heights, room))


@lru_cache(maxsize=65536)
def _line_count(font: Font, entry: Entry, room: float) -> int:
    text, bold = entry[0], is_bold(entry[1])
    return font.lines(text, room, bold) if font.width(text, bold) > room else 1


def _row_groups(block: Block, heights: list[float], room: float) -> list[range]:
    """Runs of rows, of about equal height, each of which fits `room`. Totals stay together."""
    body = len(heights) - block.footer
    if not body:
        return []
    heights = [*heights[: body - 1], sum(heights[body - 1 :])]
    share = sum(heights) / ceil(sum(heights) / max(room, 1))
    starts, used = [0], 0.0
    for row, height in enumerate(heights):
        if used and (used >= share or used + height > room):
            starts.append(row)
            used = 0
        used += height
    return list(map(range, starts, [*starts[1:], len(block.rows)]))


def _column_width(font: Font, header: str, shapes: set[Entry], wrap: float) -> float:
    body = max((_needed_width(font, *shape, wrap) for shape in shapes), default=0)
    heading = _needed_width(font, header, None, wrap / 2 if wrap > 100 else wrap * 0.6)
    return max(body, heading) + 0.01


@lru_cache(maxsize=16384)
def _needed_width(font: Font, text: str, mark: str | None, wrap: float) -> float:
    bold = is_bold(mark)
    whole = font.width(text, bold)
    if mark == NEAR or not re.search(r"[^\W\d]{2}", text):  # keep these on one line
        return min(whole, LONGEST_NUMBER)
    word = max(font.width(word, bold) for word in text.split())
    return min(whole, max(wrap, min(word, LONGEST_WORD)))


def _column_groups(block: Block, spans: list[float], room: float) -> list[list[int]]:
    """The columns of each part. A column of signs stays beside its numbers."""
    units = [
        [column, column + 1] if column + 1 in block.sign_columns else [column]
        for column in range(block.labels, len(spans))
        if column not in block.sign_columns
    ]
    always = list(range(block.labels))
    always += [column for unit in units if unit[0] == block.repeated for column in unit]
    units = [unit for unit in units if unit[0] != block.repeated]

    def filled(most: int) -> list[list[int]]:
        groups, held = [list(always)], 0
        for unit in units:
            if held and (held == most or sum(spans[c] for c in groups[-1] + unit) > room):
                groups.append(list(always))
                held = 0
            groups[-1] += unit
            held += 1
        return list(map(sorted, groups))

    fewest = filled(len(units))
    even = filled(ceil(len(units) / len(fewest)))
    return even if len(even) == len(fewest) else fewest
