"""Single calls of an objective, as the folder keeps them."""

from collections.abc import Sequence
from typing import NamedTuple


class Sample(NamedTuple):
    """A value that an objective gave, to check it by later."""

    seed: int
    x: list[float]
    value: float
    constraints: Sequence[float] = ()


class Entry(NamedTuple):
    """A call in a journal."""

    number: int  # of the evaluation in its run, from 1
    x: tuple[float, ...]  # what the objective got, after any shift or rotation
    value: float
    constraints: tuple[float, ...]
    error: str | None
    seconds: float
