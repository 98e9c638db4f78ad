"""Mends a job that was pasted from a page or a chat, and names one that is not TOML at all."""

import re

from .job_lines import skeleton_of

FENCED = re.compile(r"^[^\S\n]*(```|~~~)[^\n]*\n(.*?)(?:^[^\S\n]*\1|\Z)", re.M | re.S)
SETTING = re.compile(r"^[^\S\n]*+[\w.\"'-]++[^\S\n]*+=", re.M)
ODD_SPACE = re.compile("[\u00a0\u2000-\u200d\u202f\u205f\u2060\u3000\ufeff]")
OTHER_FORMS = {
    "JSON": re.compile(r"\s*+(\[\s*+)?\{"),
    "YAML": re.compile(r"\s*+(---|%YAML|-\s|[\w -]++:(\s|$))"),
}


def mended(text: str) -> str:
    """The text inside a Markdown fence, with ordinary spaces. Each line keeps its number."""
    blocks = [block for block in FENCED.finditer(text) if block[2].strip()]
    if len(blocks) == 1 and not SETTING.search(text[: blocks[0].start()] + text[blocks[0].end() :]):
        text = "\n" * text.count("\n", 0, blocks[0].start(2)) + blocks[0][2]
    skeleton = skeleton_of(text)  # a space inside a string may be part of a file's name
    return ODD_SPACE.sub(lambda space: space[0] if skeleton[space.start()] == "s" else " ", text)


def other_form(text: str) -> str | None:
    """The format that a text seems to be in, if that is not TOML."""
    skeleton = skeleton_of(text)
    return next((name for name, start in OTHER_FORMS.items() if start.match(skeleton)), None)
