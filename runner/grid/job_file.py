"""Reads a job file as it was saved, and finds the line that an error is about."""

import codecs
import re
import tomllib
from dataclasses import dataclass, field
from importlib.resources import files
from pathlib import Path
from typing import Any

from ..errors import JobError, suggestion
from . import limits
from .names import find
from .values import WrittenFloat

BUNDLED = Path(str(files("formicary.jobs")))

STRING_OR_COMMENT = re.compile(
    r'"""[\s\S]*?(?:"""|\Z)|\'\'\'[\s\S]*?(?:\'\'\'|\Z)|"(?:\\.|[^"\\\n])*+"?|\'[^\'\n]*+\'?|#[^\n]*'
)
SYNTAX_HINTS = (
    (r"[“”‘’„]", 'use straight quotes (")'),
    (r"=\s*\d+(,\d{3})+\s*(#|$)", "write the number without commas, or in quotes"),
    (r"=\s*\d+,\d+", "write a decimal point, or a list in [ ]"),
    (r"=\s*\d+\s*\*\s*[dD]", 'put it in quotes, as in "10000*D"'),
    (r'"[^"]*\\[^"]*\.py', "write paths with /"),
    (r"[=\[]\s*(True|False|TRUE|FALSE)\b", "write true and false in lower case"),
    (r"[=\[]\s*(?!true|false)[A-Za-z]", "put names in quotes"),
)


@dataclass(frozen=True)
class JobFile:
    path: Path
    text: str
    table: dict[str, Any]
    notes: list[str] = field(default_factory=list)

    def line_of(self, error: JobError) -> int | None:
        """The line of an error's entry, as far as the text lets it be followed."""
        code = STRING_OR_COMMENT.sub(lambda found: _masked(found[0], keep_text=True), self.text)
        skeleton = STRING_OR_COMMENT.sub(lambda found: _masked(found[0], False), self.text)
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
        return None if position is None else self.text.count("\n", 0, position) + 1


def bundled_jobs() -> dict[str, Path]:
    paths = sorted(BUNDLED.rglob("*.toml"), key=lambda path: (len(path.parts), path))
    return {
        path.relative_to(BUNDLED).with_suffix("").as_posix(): path
        for path in paths
        if path.name != "paper.toml"
    }


def locate(job: str | Path) -> Path:
    """The file that `job` names: a path, or the name of a bundled job."""
    path = Path(job).expanduser()
    if path.exists() and not path.is_dir():
        return path
    bundled = bundled_jobs()
    if name := find(str(job), bundled):
        return bundled[name]
    nearby = [str(other) for other in path.parent.glob("*.toml")]
    raise JobError(f"no job file {str(job)!r}; {suggestion(str(job), [*nearby, *bundled])}")


def read(job: str | Path) -> JobFile:
    try:
        path = locate(job)
        with path.open("rb") as stream:
            raw = stream.read(limits.FILE_BYTES + 1)
    except OSError as error:
        raise JobError(f"cannot read {job}: {error.strerror}") from None
    if len(raw) > limits.FILE_BYTES:
        raise JobError(f"{path}: the file is over the limit of {limits.FILE_BYTES:,} bytes")
    text, notes = _decode(raw, path)
    text = text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    _check_nesting(text, path)
    try:
        return JobFile(path, text, tomllib.loads(text, parse_float=WrittenFloat), notes)
    except ValueError as error:
        raise _syntax_error(str(error), text, path) from None


def _decode(raw: bytes, path: Path) -> tuple[str, list[str]]:
    if raw.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif b"\0" in raw[:2]:
        encoding = "utf-16-be" if raw[0] == 0 else "utf-16-le"
    else:
        encoding = "utf-8-sig"
    try:
        return raw.decode(encoding), []
    except UnicodeDecodeError:
        if encoding != "utf-8-sig" or b"\0" in raw:
            raise JobError(f"{path}: this is not a text file; save it as UTF-8") from None
    text = raw.decode("cp1252", errors="replace")
    for number, line in enumerate(text.splitlines(), 1):
        if not STRING_OR_COMMENT.sub(lambda found: _masked(found[0], True), line).isascii():
            return text, [f"{path}:{number} is not UTF-8, so it was read as Windows-1252"]
    return text, []


def _check_nesting(text: str, path: Path) -> None:
    """Refuse what would cost the TOML parser its stack, or quadratic time."""
    skeleton = STRING_OR_COMMENT.sub(lambda found: _masked(found[0], False), text)
    depth = dots = 0
    for mark in re.finditer(r"[\[\]{}.,=\n]", skeleton):
        depth += (mark[0] in "[{") - (mark[0] in "]}")
        dots = dots + 1 if mark[0] == "." else 0
        if max(depth, dots) > limits.NESTING:
            line = text.count("\n", 0, mark.start()) + 1
            raise JobError(f"{path}:{line}: nested deeper than the limit of {limits.NESTING}")


def _syntax_error(message: str, text: str, path: Path) -> JobError:
    lines = text.split("\n")
    at = re.search(r" \(at line (\d+), column \d+\)", message)
    number = int(at[1]) if at else len(lines)
    cause = message[: at.start()] if at else message
    line = lines[number - 1][:500]
    hints = [hint for pattern, hint in SYNTAX_HINTS if re.search(pattern, line)]
    if "overwrite" in cause or "twice" in cause:
        hints = ["it is given twice"]
    return JobError("; ".join([f"{path}:{number}: not valid TOML: {cause}", *hints[:1]]))


def _masked(token: str, keep_text: bool) -> str:
    """A comment as spaces; a string as it is, or as letters. Offsets and lines stay."""
    if token.startswith("#"):
        return " " * len(token)
    return token if keep_text else re.sub(r"[^\n]", "s", token)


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
