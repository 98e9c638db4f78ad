"""Grids as a manifest describes them."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from ..store.manifest import CaseRecord, GridRecord, Manifest, MethodRecord
from ..version import versions
from .grid import Grid
from .problems import Case


def manifest_of(
    name: str,
    grids: Sequence[Grid],
    published: Sequence[dict[str, Any]],
    before: Manifest | None,
    will_run: bool,
) -> Manifest:
    """`before` describes the runs already stored: the versions that made them stay on record."""
    current = before.grids[0].versions if before and not will_run else versions()
    earlier = [used for used in before.versions if used != current] if before else []
    return Manifest(name, [_grid_record(grid, current) for grid in grids], earlier, list(published))


def _grid_record(grid: Grid, made_with: dict[str, str]) -> GridRecord:
    return GridRecord(
        job=grid.job,
        versions=made_with,
        methods=[MethodRecord(m.id, m.label, m.name, m.parameters) for m in grid.methods],
        cases=[_case_record(case) for case in grid.cases],
        seeds=len(grid.seeds) if isinstance(grid.seeds, range) else list(grid.seeds),
        left_out=[asdict(item) for item in grid.left_out],
    )


def _case_record(case: Case) -> CaseRecord:
    return CaseRecord(
        id=case.id,
        problem_id=case.problem_id,
        function=case.function,
        dimension=case.dimension,
        scenario=case.scenario.name,
        box=case.box.tolist(),
        bounds="hard" if case.scenario.bounded else "start",
        shifted=case.scenario.moved or case.scenario.offset is not None,
        rotated=case.scenario.rotated,
        misses_optimum=case.misses_optimum,
        maximize=case.problem.maximize,
        stop=case.stop.as_table(),
    )
