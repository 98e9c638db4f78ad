"""Tables as LaTeX that needs only booktabs, and that pdflatex compiles whatever the names."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from functools import lru_cache

from ..tables.table import NEAR, Block, Table

PAGE_ROWS, LINE_CHARACTERS, LONGEST_TEXT = 45, 84, 40
FLOATS_IN_WAITING = 10  # LaTeX gives up when too many floats are unplaced

SPECIAL = {character: f"\\{character}" for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': "''",
    "[": "{[}",  # after \\ or a rule it would open an optional argument
    "*": "{*}",
    "±": r"$\pm$",
    "×": r"$\times$",
    "–": "--",
    "ß": r"\ss{}",
    **{
        letter: f"\\{name}{{}}"
        for letter, name in zip(
            "øØłŁæÆœŒ", ["o", "O", "l", "L", "ae", "AE", "oe", "OE"], strict=True
        )
    },
}
ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327\u0326",
        "`'^~=u.\"rHvcc",
        strict=True,
    )
)
GREEK = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi"
SPECIAL |= {chr(0x3B1 + index): f"$\\{name}$" for index, name in enumerate(GREEK.split())}
SPECIAL |= {"π": r"$\pi$", "ρ": r"$\rho$", "σ": r"$\sigma$", "τ": r"$\tau$", "ω": r"$\omega$"}  # noqa: RUF001


def to_latex(table: Table) -> str:
    floats: list[str] = []
    for block in table.blocks():
        caption = ": ".join(filter(None, (table.title, block.title)))
        for first in range(0, len(block.rows), PAGE_ROWS):
            for columns in _column_groups(block):
                note = "" if floats else f" {table.note}"
                rows = range(first, min(first + PAGE_ROWS, len(block.rows)))
                pause = "\\clearpage\n" * ((len(floats) + 1) % FLOATS_IN_WAITING == 0)
                floats.append(_float(block, rows, columns, escaped(f"{caption}.{note}")) + pause)
    return "% Needs \\usepackage{booktabs}\n" + "\n".join(floats)


def document(names: Iterable[str]) -> str:
    """A file that shows all the tables."""
    body = "".join(f"\\input{{{name}.tex}}\\clearpage\n" for name in names)
    return (
        "\\documentclass{article}\n\\usepackage[margin=2cm]{geometry}\n\\usepackage{booktabs}\n"
        f"\\begin{{document}}\n\\noindent Formicary's tables.\n{body}\\end{{document}}\n"
    )


@lru_cache(maxsize=4096)
def escaped(text: str) -> str:
    if re.fullmatch(r"[\d.,e+ -]*", text):
        return re.sub(r"^-(?=\d)", "$-$", text)
    return "".join(map(_character, unicodedata.normalize("NFC", text))).replace("--", "-{}-")


def _character(character: str) -> str:
    if character in SPECIAL:
        return SPECIAL[character]
    if character.isascii():
        return character
    base, *accents = list(unicodedata.normalize("NFD", character))
    if not (base.isascii() and base.isalpha()):
        return f"{{[}}U+{ord(character):04X}]"  # pdflatex has no font for it
    for accent in accents:
        base = f"\\{ACCENTS[accent]}{{{base}}}" if accent in ACCENTS else base
    return base


def _widths(block: Block) -> list[int]:
    return [max(map(len, column)) for column in zip(block.header, *block.rows, strict=True)]


def _column_groups(block: Block) -> Iterator[list[int]]:
    """Split a wide table into groups of columns that fit the page. Each repeats the row labels."""
    widths = [min(width, LONGEST_TEXT) + 2 for width in _widths(block)]
    group = list(range(block.labels))
    for column in range(block.labels, len(widths)):
        if len(group) > block.labels and sum(widths[i] for i in [*group, column]) > LINE_CHARACTERS:
            yield group
            group = group[: block.labels]
        group.append(column)
    yield group


def _float(block: Block, rows: range, columns: list[int], caption: str) -> str:
    def entry(row: int, column: int) -> str:
        text, mark = escaped(block.rows[row][column]), block.marks.get((row, column))
        return f"\\{'underline' if mark == NEAR else 'textbf'}{{{text}}}" if mark else text

    def alignment(column: int) -> str:
        if any(len(block.rows[row][column]) > LONGEST_TEXT for row in rows):
            return "p{6cm}"
        return "l" if column < block.labels else "r"

    lines = [
        r"\begin{table}[htbp]",
        r"\centering\footnotesize",
        rf"\caption{{{caption}}}",
        rf"\begin{{tabular}}{{{''.join(map(alignment, columns))}}}",
        r"\toprule",
        " & ".join(escaped(block.header[column]) for column in columns) + r" \\",
        r"\midrule\relax",
        *(" & ".join(entry(row, column) for column in columns) + r" \\" for row in rows),
        r"\bottomrule",
        r"\end{tabular}",
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"
