"""All that a method may know of its problem. It never sees the optimum."""

from typing import Protocol

from numpy.typing import ArrayLike

from .streams import Array, Integers, Mask, Streams

__all__ = ["Arena", "Array", "Integers", "Mask"]


class Arena(Protocol):
    """The runs of one stack, advancing together. Every array has the run as its first axis."""

    runs: int  # falls between steps, as runs finish
    dimension: int
    lower: Array  # the start box, of shape (D,)
    upper: Array
    bounded: bool  # False: the box only says where to begin
    budget: int | None  # evaluations a run may use
    max_iterations: int | None
    iteration: int  # 0 during `start`, then 1, 2, ...
    random: Streams

    def evaluate(self, x: Array, active: Mask | None = None) -> Array:
        """Values (runs, n) of the points (runs, n, D), counted in order. Lower is better.

        Only points where `active`, of shape (runs, n) or (runs, 1), are evaluated. The others,
        those past a run's end, and those whose value is not finite, give +inf.
        """
        ...

    def clip(self, x: Array) -> Array:
        """The nearest allowed points. `x` is not changed, and may itself be returned."""
        ...

    def sample(self, *shape: int, where: Mask | None = None) -> Array:
        """Uniform points in the start box, of shape (runs, *shape, D). `where` as in `Streams`."""
        ...

    def count(self, name: str, amount: ArrayLike) -> None:
        """Add to each run's diagnostic counter `name`."""
        ...

    def report_grid_step(self, step: Array) -> None:
        """Tell the stop rule `grid_step` how coarse each run's grid is."""
        ...

    def finish(self, runs: Mask) -> None:
        """End these runs: the method has nothing more to try."""
        ...
