"""The CEC 2008 large-scale suite (Tang et al. 2007): six shifted functions with a bias."""

from collections.abc import Callable

from ..benchmark import Array, Benchmark
from ..classic.multimodal import ackley, griewank, rastrigin
from ..classic.unimodal import rosenbrock, schwefel_2_21
from ..kernels import squares
from .data import read_numbers


def _shifted(
    number: int, file_stem: str, base: Callable[[Array], Array], bias: float, reach: float
) -> Benchmark:
    return Benchmark(
        f"cec2008_f{number}",
        lambda x, shift: base(x - shift) + bias,
        (-reach, reach),
        bias,
        lambda problem: problem.data[0],
        min_dimension=2 if file_stem == "rosenbrock" else 1,
        max_dimension=1000,
        data=lambda dimension: (read_numbers(2008, f"{file_stem}_shift_func_data.txt", dimension),),
    )


BENCHMARKS = (
    _shifted(1, "sphere", squares, -450, 100),
    _shifted(2, "schwefel", schwefel_2_21, -450, 100),
    _shifted(3, "rosenbrock", lambda z: rosenbrock(z + 1), 390, 100),
    _shifted(4, "rastrigin", rastrigin, -330, 5),
    _shifted(5, "griewank", griewank, -180, 600),
    _shifted(6, "ackley", ackley, -140, 32),
)
