"""Notes on values that are valid, but may not mean what their author thinks."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from ..text import plain
from . import values

LIST_OR_THOUSANDS = re.compile(r"[1-9]\d{0,2}([, ])[1-9]\d\d(\1[1-9]\d\d)*")
LIST_KEYS = ("dimensions", "seeds", "checkpoints")
TABLE_KEYS = ("algorithms", "functions", "stop")


def lists_read_as_numbers(table: Mapping[str, Any], of_method: bool = False) -> Iterator[str]:
    """A note for each text such as "2,100" under a key that also takes a list."""
    for written, value in table.items():
        key = plain(str(written))
        is_parameter = of_method and key not in ("name", "label", "files")
        if not (is_parameter or key in LIST_KEYS or key in TABLE_KEYS):
            continue
        for item in value if isinstance(value, list | tuple) else [value]:
            if isinstance(item, Mapping):
                yield from lists_read_as_numbers(item, key == "algorithms")
            elif isinstance(item, str) and (found := LIST_OR_THOUSANDS.fullmatch(item.strip())):
                parts = ", ".join(found[0].split(found[1]))
                yield f'{written} = "{found[0]}" is one value; for a list, write [{parts}]'


def lowers_and_uppers(box: values.Box | None, in_rows: bool = False) -> str | None:
    """A note if a 2-D box looks like (lowers, uppers). Only in 2-D do both forms have one shape.

    `in_rows` says that the box came in the types that are usual for that form.
    """
    if box is None or not isinstance(box[0], tuple) or len(box) != 2:
        return None
    a, b, c, d = (end for pair in box for end in values.listed(pair))
    fixes_one, split_by_zero = a == b or c == d, b <= 0 <= c and b < c
    if not (a < c and b < d and (in_rows or fixes_one or split_by_zero)):
        return None
    return (
        f"the box means {a:g} to {b:g} for x[0], and {c:g} to {d:g} for x[1]; if these are "
        f"(lowers, uppers), write [[{a:g}, {c:g}], [{b:g}, {d:g}]]"
    )
