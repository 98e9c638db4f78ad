"""How a report compares methods: the job's `[report]` keys, and what the caller overrides."""

from dataclasses import dataclass
from numbers import Real
from typing import Any

from ..errors import JobError, brief, choose
from .experiment import Experiment

HOLM, NONE = "holm", "none"


@dataclass(frozen=True)
class Settings:
    reference: str  # the method that wins and losses are counted against
    alpha: float = 0.05
    correction: str = HOLM

    def __post_init__(self) -> None:
        if not (isinstance(self.alpha, Real) and 0 < float(self.alpha) < 1):
            raise JobError(f"alpha must lie between 0 and 1, such as 0.05; not {brief(self.alpha)}")
        if self.correction not in (HOLM, NONE):
            raise JobError(f"correction must be 'holm' or 'none'; not {brief(self.correction)}")

    @property
    def p_column(self) -> str:
        """The column of p-values that is held against `alpha`."""
        return "p_holm" if self.correction == HOLM else "p"

    @property
    def level(self) -> str:
        return f"{100 * self.alpha:g}%"

    def describe(self, family: str) -> str:
        """The level and the correction, for a caption."""
        how = f"Holm's correction over {family}" if self.correction == HOLM else "no correction"
        return f"{self.level} level, {how}"


def settings_of(
    experiment: Experiment,
    reference: str | None = None,
    alpha: float | None = None,
    correction: str | None = None,
) -> Settings:
    """The arguments come first, then the jobs in the order of their merge, then the defaults."""
    chosen: dict[str, Any] = {"reference": experiment.methods[0]}
    names = dict(zip(experiment.cells["method_id"], experiment.cells["algorithm"], strict=True))
    for grid in reversed(experiment.manifest.grids):
        keys = dict(grid.job.get("report") or {})
        if "reference" in keys:  # a merge may have renamed the method, so go by its id
            ids = {method.label: method.id for method in grid.methods}
            keys["reference"] = names[ids[choose("method", keys["reference"], list(ids))]]
        chosen |= keys
    if reference is not None:
        chosen["reference"] = choose("method", reference, experiment.methods)
    given: dict[str, Any] = {"alpha": alpha, "correction": correction}
    return Settings(**chosen | {key: value for key, value in given.items() if value is not None})
