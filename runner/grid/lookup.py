"""`formicary.function`: one test function by name."""

from pathlib import Path

from ...functions import CATALOGUE, Benchmark, Problem
from ..job.names import FUNCTION_GROUP, unknown
from ..usercode.references import find_code
from .plugins import built_in, plugin


def function(name: str, dimension: int | None = None, instance: int = 1) -> Problem:
    """A test function: `p(x)` for x of shape (..., D), with `p.lower`, `p.upper`, `p.optimum`.

    A function of fixed dimension needs no `dimension`. Only BBOB's functions have instances.
    """
    if found := plugin(name, FUNCTION_GROUP):
        benchmark = find_code(found[1], Path()).load()
        if isinstance(benchmark, Benchmark):
            return benchmark.problem(dimension, instance)
    if known := built_in(name, CATALOGUE):
        return CATALOGUE[known].problem(dimension, instance)
    raise unknown("function", name, CATALOGUE)
