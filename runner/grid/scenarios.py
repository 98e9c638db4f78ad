"""Domain scenarios: where a search starts, whether it may leave, and where the optimum is."""

from dataclasses import dataclass

import numpy as np

from ...functions.benchmark import Array
from ..errors import JobError
from ..job import limits
from ..job.model import Point, ScenarioEntry
from ..job.names import find, unknown
from ..job.values import Box, box_dimension


@dataclass(frozen=True)
class Scenario:
    name: str
    description: str = ""
    box: Box | None = None  # None: the function's
    bounded: bool = True
    moved: bool = False  # the optimum goes to a point drawn for each seed
    offset: Point | None = None  # or it moves by this much
    rotated: bool = False
    outside: bool = False

    def refuses(self, dimension: int, optimum_located: bool) -> str | None:
        """Why this scenario cannot be applied, if it cannot."""
        own = box_dimension(self.box) if self.box else None
        if own not in (None, dimension):
            return f"the scenario's box is {own}-D"
        if isinstance(self.offset, tuple) and len(self.offset) != dimension:
            return f"the scenario's shift is {len(self.offset)}-D"
        if (self.moved or self.rotated) and not optimum_located:
            return "moving the optimum needs `optimum_at`"
        if self.rotated and dimension > limits.ROTATED_DIMENSION:
            return f"a rotation has at most {limits.ROTATED_DIMENSION:,} dimensions"
        return None

    def start_box(self, function_box: Box, optimum_at: Array | None) -> Array:
        """Of shape (D, 2), or (1, 2) where all coordinates are alike."""
        box = np.array(self.box or function_box, dtype=float).reshape(-1, 2)
        if not self.outside:
            return box
        width = box[:, 1] - box[:, 0]
        edge = box[:, 1] if optimum_at is None else np.maximum(box[:, 1], optimum_at)
        lower = np.where(width > 0, edge + width / 2, box[:, 0])
        return np.column_stack([lower, lower + width])


def _far(name: str, first: tuple[float, float], second: tuple[float, float]) -> Scenario:
    description = f"ARACO's 2-D start box {list(first)} × {list(second)}"
    return Scenario(name, description, (first, second), bounded=False)


SCENARIOS = {
    scenario.name: scenario
    for scenario in (
        Scenario("standard", "the function as defined, in its box"),
        Scenario(
            "shifted", "the optimum moves, per seed, in the middle 80% of the box", moved=True
        ),
        Scenario("rotated", "shifted, and rotated about the optimum", moved=True, rotated=True),
        Scenario("outside", "the start box misses the optimum", bounded=False, outside=True),
        _far("far-positive", (100, 200), (50, 80)),
        _far("far-negative", (-300, -180), (-600, -50)),
        _far("far-mixed", (1800, 1900), (-230, -110)),
        _far("narrow", (1, 2), (-3, -1)),
        _far("lopsided", (100, 110), (-300, -190)),
    )
}


def scenario_of(entry: ScenarioEntry) -> Scenario:
    known = find(entry.name, SCENARIOS)
    if entry.model_fields_set == {"name"}:
        if known is None:
            raise unknown("scenario", entry.name, SCENARIOS)
        return SCENARIOS[known]
    if known:
        raise JobError(f"{known!r} is built in; give your own scenario another name")
    return Scenario(
        entry.name,
        box=entry.box,
        bounded=entry.bounds != "start",
        moved=entry.shift is True,
        offset=None if isinstance(entry.shift, bool) else entry.shift,
        rotated=bool(entry.rotate),
    )
