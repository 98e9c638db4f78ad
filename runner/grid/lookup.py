"""`formicary.function`: one test function by name."""

from pathlib import Path

from ...functions import CATALOGUE, Benchmark, Problem
from ..job.names import FUNCTION_GROUP, find, installed, unknown
from ..usercode.references import find_code


def function(name: str, dimension: int | None = None, instance: int = 1) -> Problem:
    """A test function: `p(x)` for x of shape (..., D), with `p.lower`, `p.upper`, `p.optimum`.

    A function of fixed dimension needs no `dimension`. Only BBOB's functions have instances.
    """
    if known := find(name, CATALOGUE):
        return CATALOGUE[known].problem(dimension, instance)
    plugins = installed(FUNCTION_GROUP)
    if known := find(name, plugins):
        benchmark = find_code(plugins[known], Path()).load()
        if isinstance(benchmark, Benchmark):
            return benchmark.problem(dimension, instance)
    raise unknown("function", name, CATALOGUE)
