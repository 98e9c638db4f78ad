"""What it means to reach a target. The meter and the tables both take the rule from here."""

from typing import Any


def tolerance(target: Any, relative_target: Any, optimum: Any) -> Any:
    """The largest error that counts as a success. Takes numbers or arrays."""
    return target + relative_target * abs(optimum)


def reaches(best: Any, optimum: Any, tolerance: Any) -> Any:
    """Is this best value a success? Never where the optimum is unknown, that is, NaN."""
    return abs(best - optimum) <= tolerance
