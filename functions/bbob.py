"""The 24 noiseless BBOB functions (Hansen et al. 2009), computed by the `ioh` package."""

from functools import lru_cache
from importlib.util import find_spec
from typing import Any

import numpy as np

from .benchmark import Array, Benchmark, Problem, UnavailableError


def _require_ioh(_dimension: int) -> tuple[Array, ...]:
    if find_spec("ioh") is None:
        raise UnavailableError("the BBOB functions need `pip install ioh` (the `bbob` extra)")
    return ()


@lru_cache(maxsize=1024)
def _instance(number: int, instance: int, dimension: int) -> Any:
    import ioh

    return ioh.get_problem(number, instance, dimension, ioh.ProblemClass.BBOB)


def _bbob(number: int) -> Benchmark:
    def formula(x: Array, instance: int) -> Array:
        dimension = x.shape[-1]
        values = _instance(number, instance, dimension)(x.reshape(-1, dimension).tolist())
        return np.reshape(values, x.shape[:-1])

    def solution(problem: Problem) -> Any:
        return _instance(number, problem.instance, problem.dimension).optimum

    # For a method that asks for one point at a time: `ioh`'s own function, which takes a list.
    # The engine relies on its giving NaN for a point with a NaN.
    formula.of_one_point = lambda p: _instance(number, p.instance, p.dimension)  # type: ignore[attr-defined]

    return Benchmark(
        f"bbob_f{number}",
        formula,
        (-5, 5),
        lambda problem: solution(problem).y,
        lambda problem: solution(problem).x,
        min_dimension=2,
        max_dimension=640,
        data=_require_ioh,
        instances=True,
    )


BENCHMARKS = tuple(_bbob(number) for number in range(1, 25))
