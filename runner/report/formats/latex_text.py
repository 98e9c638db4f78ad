"""Any text as LaTeX that pdflatex compiles, and how much room it takes in Computer Modern."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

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
    "–": r"\textendash{}",
    "−": "$-$",
    "≤": r"$\leq$",
    "≥": r"$\geq$",
    "≈": r"$\approx$",
    "’": "'",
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

# Widths in points at 10 pt, rounded up. Any other character counts as the widest.
WIDTHS = {
    character: width
    for characters, width in {
        "il.,:;!'[]|`": 2.78,
        " -fj": 3.34,
        "I()trs": 3.95,
        "cez": 4.45,
        "0123456789ago/*$_{}\\~^–": 5.0,
        "Jkqvxy?": 5.28,
        'bdhnpuS"': 5.56,
        "EFLPZ": 6.81,
        "wABCHNRTUVXY": 7.5,
        "DGKOQ+=−±×<>&@": 7.85,
        "m%#": 8.34,
    }.items()
    for character in characters
}
WIDEST, CODE_POINT = 10.3, 62.0
LONGEST_PIECE = 36.0  # of a word that must be broken, in points at 10 pt
EXPONENTIAL = re.compile(r"(?:[(± ]*-?\d(?:\.\d+)?E[+-]\d+\)?){1,2}")
ALIKE = str.maketrans("123456789", "0" * 9)


class Font(NamedTuple):
    """A size of the 10 pt article class. Small type is drawn wider than a scaled copy would be."""

    command: str
    line_height: float
    scale: float
    padding: float = 0.0  # added to each character

    def width(self, text: str, bold: bool = False) -> float:
        return _width(text.translate(ALIKE), bold, self.scale, self.padding)

    def pieces(self, text: str, width: float, bold: bool = False) -> list[str]:
        """The parts between which a line may end.

        A word, or a "name = value", is cut only if it exceeds `width`.
        """

        def fits(part: str) -> bool:
            return self.width(part.rstrip(), bold) <= width

        return [
            piece
            for phrase in re.findall(r"(?:\S+ = )?\S+\s*", text)
            for word in ([phrase] if fits(phrase) else re.findall(r"\S+\s*", phrase))
            for piece in ([word] if fits(word) else _cut(word))
        ]

    def lines(self, text: str, width: float, bold: bool = False) -> int:
        count, line = 1, ""
        for piece in self.pieces(text, width, bold):
            if line and self.width((line + piece).rstrip(), bold) > width:
                count, line = count + 1, ""
            line += piece
        return count

    def breakable(self, text: str, width: float, bold: bool = False) -> str:
        """`text` as LaTeX that can be set in lines of `width`."""
        tied = (escaped(piece).replace(" = ", "~=~") for piece in self.pieces(text, width, bold))
        *pieces, last = list(tied) or [""]
        joined = (piece + ("" if piece[-1].isspace() else r"\allowbreak{}") for piece in pieces)
        return "".join(joined) + last


NORMAL = Font(r"\normalsize", 12, 1)
FOOTNOTE = Font(r"\footnotesize", 9.5, 0.851)
SCRIPT = Font(r"\scriptsize", 8, 0.775, 0.112)


@lru_cache(maxsize=16384)
def _width(text: str, bold: bool, scale: float, padding: float) -> float:
    total = 0.0
    if EXPONENTIAL.fullmatch(text):
        text = text.replace("-", "+")
    for character in text:
        plain = CODE_POINT if "U+" in _character(character) else WIDTHS.get(character, WIDEST)
        total += (plain * scale + padding) * ((1.2 if character.isalpha() else 1.15) if bold else 1)
    return total


@lru_cache(maxsize=4096)
def _cut(word: str) -> tuple[str, ...]:
    """Short pieces, which end after punctuation where there is some."""
    pieces = [""]
    for character in unicodedata.normalize("NFC", word):
        last = pieces[-1]
        full = NORMAL.width(last + character) > LONGEST_PIECE
        if last and not character.isspace() and (full or last[-1] in "_(,=/:-"):
            pieces.append("")
        pieces[-1] += character
    return tuple(pieces)


@lru_cache(maxsize=4096)
def escaped(text: str) -> str:
    if EXPONENTIAL.fullmatch(text):  # signs of one width keep a column's digits in line
        return re.sub("[+-]", r"$\g<0>$", text).replace("±", SPECIAL["±"])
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
