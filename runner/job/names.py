"""Finds built-in and installed things by name, however the name is spelt."""

import re
import tomllib
from collections.abc import Iterable
from functools import cache
from importlib.metadata import entry_points
from typing import Any

from ..errors import JobError, brief, suggestion
from ..text import plain
from . import limits

ALGORITHM_GROUP = "formicary.algorithms"
FUNCTION_GROUP = "formicary.functions"


def find(name: str, known: Iterable[str]) -> str | None:
    known, wanted = list(known), plain(name)
    if name in known:  # `F` and `f` may both be parameters
        return name
    return next((candidate for candidate in known if plain(candidate) == wanted), None)


def unknown(kind: str, name: str, known: Iterable[str]) -> JobError:
    hint = f"name what to use, as in {name}:NAME" if name.endswith(".py") else None
    return JobError(f"unknown {kind} {brief(name)}; {hint or suggestion(name, known)}", word=name)


@cache
def installed(group: str) -> dict[str, str]:
    """What other packages register under this entry-point group: name to "module:attribute"."""
    return {point.name: point.value for point in entry_points(group=group)}


def split_parameters(text: str) -> tuple[str, dict[str, Any]]:
    """A label such as `dasa-c(alpha=0.8)` as a name and its parameters."""
    name, opened, inside = text.strip().rpartition("(")
    if not opened or not inside.endswith(")"):
        return text, {}
    if len(inside) > 10_000 or inside.count("[") + inside.count("{") > limits.NESTING:
        raise ValueError("too many parameters for this form: use a table")
    parameters = {}
    for setting in filter(str.strip, re.findall(r"(?:\[[^\]]*\]|[^,])+", inside[:-1])):
        key, equals, value = (part.strip() for part in setting.partition("="))
        if not equals:
            raise ValueError(f"expected name(parameter=value, ...), not {brief(text)}")
        parameters[key] = _setting(value)
    return name.strip(), parameters


def _setting(text: str) -> Any:
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:  # bare words
        if text.startswith("[") and text.endswith("]"):
            return [_setting(item.strip()) for item in text[1:-1].split(",")]
        return text
