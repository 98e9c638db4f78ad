"""Tables as LaTeX that goes into a one-column or two-column article, and needs only booktabs."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

from ...text import slug
from ..tables.numbers import NOTHING
from ..tables.table import NEAR, SIGNS, Block, Table
from . import latex_layout as fit
from .latex_layout import COLUMN_WIDTH, Entry, Layout, Lines, is_bold
from .latex_text import NORMAL, SCRIPT, escaped

# LaTeX stops with an error when its store of waiting floats is full, or after 100 attempts to
# build a page (each float makes two). This places the waiting floats before either happens.
# The paragraph ends first, since attempts are not counted within one.
MAKE_ROOM = (
    r"\par\ifnum\deadcycles>50 \clearpage\fi"
    r"\expandafter\ifx\csname @freelist\endcsname\empty\clearpage\fi"
)
CAPTION_WORD = 90  # points; a longer word in a caption may be broken
SYMBOLS = {NOTHING: "--", "inf": r"$\infty$", "-inf": r"$-\infty$"}
SYMBOLS |= {sign: f"${escaped(sign).strip('$')}$" for sign in SIGNS}


def to_latex(table: Table) -> str:
    """A numbered table for each block, labelled tab:NAME, tab:NAME-2 and so on.

    Where a larger page allows a better layout, the file holds both, and LaTeX picks one.
    """
    lines = [r"% Needs \usepackage{booktabs}"]
    blocks = (_with_capitals(block.with_sign_columns()) for block in table.blocks() if block.rows)
    for number, block in enumerate(blocks, 1):
        label = slug(table.name) + (f"-{number}" if number > 1 else "")
        caption, note = _caption(table, block), table.note_of(block)
        (_, smallest), *larger = fit.layouts_of(block, caption, note)
        for page, layout in reversed(larger):
            width = rf"\ifdim\textheight>{page.height:g}pt \textwidth\else0pt\fi"
            lines += [
                f"% For pages whose text is over {page.width:g}pt wide and {page.height:g}pt high:",
                rf"\ifdim{width}>{page.width:g}pt",
                *_floats(block, layout, caption, note, label),
                r"\else % For smaller pages:",
            ]
        lines += _floats(block, smallest, caption, note, label)
        lines += [r"\fi"] * len(larger)
    return "\n".join([*lines, MAKE_ROOM, ""])


def document(names: Iterable[str]) -> str:
    """A file that shows all the tables."""
    body = "".join(f"\\input{{{name}.tex}}\\clearpage\n" for name in names)
    return (
        "\\documentclass{article}\n\\usepackage[margin=2cm]{geometry}\n\\usepackage{booktabs}\n"
        f"\\begin{{document}}\n\\noindent Formicary's tables.\n{body}\\end{{document}}\n"
    )


def _with_capitals(block: Block) -> Block:
    """The block with a capital on each of our headings. Symbols and the user's names stay."""

    def capital(text: str) -> str:
        return text[0].upper() + text[1:] if text[:2].isalpha() and len(text) > 1 else text

    # A lone column of labels may be headed by the name of a user's function.
    ours = block.labels if block.labels > 1 or block.header[0] in ("function", "method") else 0
    header = [
        capital(text) if block.wordy_header or column < ours else text
        for column, text in enumerate(block.header)
    ]
    body = len(block.rows) - block.footer
    totals = [[capital(name), *rest] for name, *rest in block.rows[body:]]
    return replace(block, header=header, rows=block.rows[:body] + totals)


def _caption(table: Table, block: Block) -> str:
    if block.suite in table.title:
        block = replace(block, suite="")
    if not block.heading:
        return table.title
    return f"{table.title}{'. ' if block.heading == block.scope else ', '}{block.heading}"


def _floats(block: Block, layout: Layout, caption: str, note: str, label: str) -> Iterator[str]:
    """The lines of a float for each part. Those after the first keep its number."""
    # table* spans both columns of a two-column article, and is a plain table in any other.
    is_narrow = layout.width <= COLUMN_WIDTH
    name, places = ("table", "htbp") if is_narrow else ("table*", "tp")
    caption, parts = NORMAL.breakable(caption, CAPTION_WORD), layout.parts
    body = fit.rows_of(block, layout.stacked)
    for index, (rows, columns) in enumerate(parts):
        yield from (MAKE_ROOM, rf"\begin{{{name}}}[{places}]")
        if index:  # \theHtable keeps hyperref's anchors apart
            yield rf"\addtocounter{{table}}{{-1}}\def\theHtable{{\arabic{{table}}.{index}}}"
            yield rf"\caption[]{{{caption} (continued)}}"
        else:
            yield from (rf"\caption{{{caption}}}", rf"\label{{tab:{label}}}")
        style = rf"\smallskip\centering{layout.font.command}"
        style += rf"\setlength{{\tabcolsep}}{{{layout.gap / 2}pt}}"
        if layout.stacked:
            style += rf"\renewcommand{{\arraystretch}}{{{fit.STACKED_STRETCH}}}"
        yield style
        tabular = _tabular(block, layout, body, rows, columns)
        if note and rows.stop == len(block.rows):
            # The table goes into a box, so that the note can take its width.
            width = rf"\ifdim\wd0>{COLUMN_WIDTH:g}pt \wd0\else{COLUMN_WIDTH:g}pt\fi"
            text = SCRIPT.breakable(note, CAPTION_WORD)
            yield from (r"\setbox0=\hbox{%", *tabular[:-1], tabular[-1] + "}")
            yield rf"\edef\notewidth{{\the\dimexpr{width}\relax}}\leavevmode\box0\par\smallskip"
            yield rf"\parbox{{\notewidth}}{{{SCRIPT.command} {text}\par}}"
        else:
            yield from tabular
        yield rf"\end{{{name}}}"


def _tabular(
    block: Block, layout: Layout, body: list[Lines], rows: range, columns: list[int]
) -> list[str]:
    def line(entries: list[Entry], anchor: str = "t") -> str:
        return " & ".join(_entry(block, layout, c, entries[c], anchor) for c in columns) + r" \\"

    kinds = dict.fromkeys(range(block.labels), "l")
    kinds |= dict.fromkeys(block.sign_columns, rf"@{{\hspace{{{fit.SIGN_GAP:g}pt}}}}c")
    if block.sign_columns and block.repeated is not None and block.repeated != columns[-1]:
        kinds[block.repeated] = rf"r@{{\hspace{{{layout.gap + fit.NO_SIGN:g}pt}}}}"
    alignment = "".join(kinds.get(column, "r") for column in columns)
    header: list[Entry] = [(text, None) for text in block.header]
    lines = [rf"\begin{{tabular}}{{@{{}}{alignment}@{{}}}}", r"\toprule\relax", line(header, "b")]
    totals = len(block.rows) - block.footer
    begun = [first for first in block.sections if first <= rows[0]]
    sections = block.sections | ({rows[0]: block.sections[max(begun)]} if begun else {})
    for row in rows:
        if row in (rows[0], totals):
            lines.append(r"\midrule\relax")
        elif row in sections:
            lines.append(rf"\addlinespace[{fit.SECTION_SKIP:g}pt]")
        elif layout.stacked:
            lines.append(rf"\addlinespace[{fit.ROW_SKIP:g}pt]")
        if row in sections:
            heading = rf"\rlap{{\textit{{{escaped(sections[row])}}}}}"
            lines.append(rf"{heading} \\")
        lines += map(line, body[row])
    return [*lines, r"\bottomrule", r"\end{tabular}"]


def _entry(block: Block, layout: Layout, column: int, entry: Entry, anchor: str) -> str:
    (text, mark), width = entry, layout.widths[column]
    is_label, bold = column < block.labels, is_bold(mark)
    wraps = layout.font.width(text, bold) > width
    if wraps:
        code = layout.font.breakable(text, width, bold)
    elif text in SYMBOLS and not is_label:
        code = SYMBOLS[text]
    else:
        code = escaped(text)
        if layout.stacked and not is_label and re.fullmatch(r"\(.*\)", text):
            code = code[:-1] + r"\rlap{)}"  # so that the digits stand under those of the mean
    if bold:
        code = rf"\textbf{{{code}}}"
    if not wraps:
        return rf"\underline{{{code}}}" if mark == NEAR else code
    side = "right" if is_label else "left"
    return rf"\parbox[{anchor}]{{{width:.2f}pt}}{{\ragged{side}\strut {code}\strut}}"
