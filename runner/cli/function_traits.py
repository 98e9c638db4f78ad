"""A function's dimensions, box and optimum, in one line."""

import math

from ...functions import Benchmark, UnavailableError

SAMPLE_DIMENSIONS = (2, 5, 10, 30, 100)


def traits(benchmark: Benchmark) -> str:
    sides = benchmark.box if isinstance(benchmark.box[0], tuple) else (benchmark.box,)
    box = " x ".join("[{:g}, {:g}]".format(*side) for side in sides)
    best = "maximum" if benchmark.maximize else "minimum"
    sizes = _dimensions(benchmark)
    columns = f"{sizes:6} {box}" if len(sizes) <= 6 else f"{sizes}  {box} "
    return f"{columns:27} {best} {_optimum(benchmark)}"


def _dimensions(benchmark: Benchmark) -> str:
    if benchmark.dimension:
        return f"{benchmark.dimension}-D"
    if benchmark.dimensions:
        return f"D = {', '.join(map(str, benchmark.dimensions))}"
    if benchmark.max_dimension:
        return f"D = {benchmark.min_dimension} to {benchmark.max_dimension}"
    return f"D >= {benchmark.min_dimension}" if benchmark.min_dimension > 1 else "any D"


def _optimum(benchmark: Benchmark) -> str:
    if not callable(benchmark.optimum):
        return "unknown" if benchmark.optimum is None else f"{benchmark.optimum:.7g}"
    sizes = benchmark.dimensions or [benchmark.dimension or 0, *SAMPLE_DIMENSIONS]
    sizes = [size for size in sizes if size and not benchmark.refuses(size)]
    try:
        if benchmark.instances:
            return f"by instance; {benchmark.problem(sizes[0]).optimum:.7g} in the first"
        optima = {size: benchmark.problem(size).optimum for size in sizes}
    except UnavailableError:
        return "by instance" if benchmark.instances else "computed from its data"
    return _by_dimension({size: value for size, value in optima.items() if value is not None})


def _by_dimension(optima: dict[int, float]) -> str:
    if not optima:
        return "unknown"
    size, value = next(iter(optima.items()))
    if len(set(optima.values())) == 1 and len(optima) > 1:
        return f"{value:.7g}"
    if len(optima) > 1 and all(math.isclose(v / d, value / size) for d, v in optima.items()):
        return f"{value / size:.7g} * D"
    return ", ".join(f"{value:.7g} in {size}-D" for size, value in optima.items())
