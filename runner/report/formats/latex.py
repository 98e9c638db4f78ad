"""Tables as LaTeX that goes into a one-column or two-column article, and needs only booktabs."""

from collections.abc import Iterable

from ...text import slug
from ..tables.table import NEAR, Block, Table
from .latex_layout import COLUMN_WIDTH, Layout, is_bold, layout_of, row_groups
from .latex_text import NORMAL, escaped

# LaTeX stops with an error when its store of waiting floats is full, or after 100 attempts to
# build a page (each float makes two). This places the waiting floats before either happens.
# The paragraph ends first, since attempts are not counted within one.
MAKE_ROOM = (
    r"\par\ifnum\deadcycles>50 \clearpage\fi"
    r"\expandafter\ifx\csname @freelist\endcsname\empty\clearpage\fi"
)
CAPTION_WORD = 90  # points; a longer word in a caption may be broken


def to_latex(table: Table) -> str:
    """One float for each part of the table, labelled tab:NAME, tab:NAME-2 and so on."""
    floats: list[str] = []
    for block in table.blocks():
        layout, title = layout_of(block), ": ".join(filter(None, (table.title, block.title)))
        groups = row_groups(block, layout, f"{title} (part 10 of 10). {table.note}")
        parts = [(rows, columns) for columns in layout.groups for rows in groups]
        for number, (rows, columns) in enumerate(parts, 1):
            part = f" (part {number} of {len(parts)})" if len(parts) > 1 else ""
            label = slug(table.name) + (f"-{len(floats) + 1}" if floats else "")
            tabular = _tabular(block, layout, rows, columns)
            floats.append(_float(layout, f"{title}{part}. {table.note}", label, tabular))
    return "\n".join([r"% Needs \usepackage{booktabs}", *floats, MAKE_ROOM, ""])


def document(names: Iterable[str]) -> str:
    """A file that shows all the tables."""
    body = "".join(f"\\input{{{name}.tex}}\\clearpage\n" for name in names)
    return (
        "\\documentclass{article}\n\\usepackage[margin=2cm]{geometry}\n\\usepackage{booktabs}\n"
        f"\\begin{{document}}\n\\noindent Formicary's tables.\n{body}\\end{{document}}\n"
    )


def _float(layout: Layout, caption: str, label: str, tabular: list[str]) -> str:
    # table* spans both columns of a two-column article, and is a plain table in any other.
    name, places = ("table", "htbp") if layout.width <= COLUMN_WIDTH else ("table*", "tp")
    lines = [
        MAKE_ROOM,
        rf"\begin{{{name}}}[{places}]",
        rf"\caption{{{NORMAL.breakable(caption.strip(), CAPTION_WORD)}}}",
        rf"\label{{tab:{label}}}",
        rf"\smallskip\centering{layout.font.command}\setlength{{\tabcolsep}}{{{layout.gap / 2}pt}}",
        *tabular,
        rf"\end{{{name}}}",
    ]
    return "\n".join(lines)


def _tabular(block: Block, layout: Layout, rows: range, columns: list[int]) -> list[str]:
    def entry(text: str, column: int, mark: str | None, anchor: str) -> str:
        width, bold = layout.widths[column], is_bold(mark)
        wraps = layout.font.width(text, bold) > width
        code = layout.font.breakable(text, width, bold) if wraps else escaped(text)
        if bold:
            code = rf"\textbf{{{code}}}"
        if not wraps:
            return rf"\underline{{{code}}}" if mark == NEAR else code
        side = "right" if column < block.labels else "left"
        return rf"\parbox[{anchor}]{{{width:.2f}pt}}{{\ragged{side}\strut {code}\strut}}"

    def line(row: int) -> str:
        texts = block.rows[row]
        entries = (entry(texts[c], c, block.marks.get((row, c)), "t") for c in columns)
        rule = "\\midrule\n" if row == len(block.rows) - block.footer and row != rows[0] else ""
        return rule + " & ".join(entries) + r" \\"

    alignment = "".join("l" if column < block.labels else "r" for column in columns)
    return [
        rf"\begin{{tabular}}{{@{{}}{alignment}@{{}}}}",
        r"\toprule\relax",
        " & ".join(entry(block.header[column], column, None, "b") for column in columns) + r" \\",
        r"\midrule\relax",
        *map(line, rows),
        r"\bottomrule",
        r"\end{tabular}",
    ]
