"""Finds the line of a job file that an error is about: the TOML parser keeps no positions."""

import re

from ..errors import JobError

STRING_OR_COMMENT = re.compile(
    r'"""[\s\S]*?(?:"""|\Z)|\'\'\'[\s\S]*?(?:\'\'\'|\Z)|"(?:\\.|[^"\\\n])*+"?|\'[^\'\n]*+\'?|#[^\n]*'
)


def line_of(text: str, error: JobError) -> int | None:
    """The line of an error's entry, as far as the text lets it be followed."""
    code, skeleton = without_comments(text), skeleton_of(text)
    position, array_name = None, ""
    for part in error.place:
        if isinstance(part, str):
            found = re.compile(_key_pattern(part), re.I).search(code, position or 0)
            position, array_name = (found.start() if found else position), part
        elif position is not None:
            position = _entry_start(skeleton, position, array_name, part)
    if error.word:
        word = rf"(?<![\w-]){re.escape(error.word)}(?![\w-])"
        found = re.compile(word).search(code, position or 0)
        position = found.start() if found else position
    return None if position is None else text.count("\n", 0, position) + 1


def without_comments(text: str) -> str:
    """Comments become spaces. Offsets and lines stay."""
    return STRING_OR_COMMENT.sub(
        lambda token: " " * len(token[0]) if token[0][0] == "#" else token[0], text
    )


def skeleton_of(text: str) -> str:
    """As `without_comments`, and strings become letters, so that their brackets do not count."""
    return STRING_OR_COMMENT.sub(
        lambda token: re.sub(r"[^\n]", " " if token[0][0] == "#" else "s", token[0]), text
    )


def _key_pattern(key: str) -> str:
    spelt = re.escape(key).replace("_", "[-_ ]")
    return rf"(?<![\w-]){spelt}[\"']?\s*[=\]]"


def _entry_start(skeleton: str, key_start: int, key: str, index: int) -> int:
    """Where entry `index` of the array that starts at `key_start` begins."""
    headers = list(re.finditer(rf"\[\[\s*{re.escape(key)}\s*\]\]", skeleton, re.I))
    if index < len(headers):
        return headers[index].start()
    depth = commas = 0
    for mark in re.compile(r"\S").finditer(skeleton, key_start):
        if depth == 1 and commas == index:
            return mark.start()
        depth += (mark[0] in "[{") - (mark[0] in "]}")
        commas += depth == 1 and mark[0] == ","
        if depth == 0 and (mark[0] in "]}" or "\n" in skeleton[key_start : mark.start()]):
            break
    return key_start
