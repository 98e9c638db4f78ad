"""The shape of a method: a frozen dataclass of parameters with `start` and `step`."""

from __future__ import annotations

from dataclasses import dataclass, field, fields
from typing import Any, ClassVar, NamedTuple

from .arena import Arena


class Footprint(NamedTuple):
    """A rough size of one run, from which stacks and tasks are planned. It changes no result."""

    batch: int = 20  # points in one call of `evaluate`
    batches: int = 1  # such calls in one step
    floats: int = 0  # size of the largest array, where that is more than batch * D
    effort: float = 1.0  # time of one evaluation and of one batch, against PSO's


class ParameterError(ValueError):
    def __init__(self, name: str, complaint: str) -> None:
        super().__init__(f"{name} {complaint}")
        self.name = name


def parameter(
    default: Any,
    doc: str,
    *,
    low: float | None = None,
    high: float | None = None,
    added: bool = False,
) -> Any:
    """A dataclass field with a description and an inclusive range.

    `added` marks a parameter that a released method gained later, and whose default is the old
    behaviour. At its default it is no part of a run's id, so stored runs stay valid.
    """
    return field(default=default, metadata={"doc": doc, "low": low, "high": high, "added": added})


def population(default: int, doc: str, *, low: int = 1) -> Any:
    """A parameter that sizes arrays, and so has a ceiling."""
    return parameter(default, doc, low=low, high=100_000)


@dataclass(frozen=True)
class Algorithm:
    """Base of every stacked method."""

    revision: ClassVar[int] = 1  # raise it when results change, so that stored runs are not reused
    leaves_box: ClassVar[bool] = True  # can it search beyond a box that is only a start?

    def start(self, arena: Arena) -> Any:
        """The first state: a dataclass of arrays, each with the run as its first axis."""
        raise NotImplementedError

    def step(self, state: Any, arena: Arena) -> None:
        """Advance `state` in place by one iteration."""
        raise NotImplementedError

    def footprint(self, dimension: int) -> Footprint:
        return Footprint()

    def __post_init__(self) -> None:
        for spec in fields(self):
            value = getattr(self, spec.name)
            low, high = spec.metadata.get("low"), spec.metadata.get("high")
            if value is not None and low is not None and not value >= low:
                raise ParameterError(spec.name, f"must be at least {low}, not {value}")
            if value is not None and high is not None and not value <= high:
                raise ParameterError(spec.name, f"must be at most {high}, not {value}")
