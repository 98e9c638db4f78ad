"""Functions with many local minima, in any dimension."""

from functools import cache, lru_cache, partial

import numpy as np
from numpy import pi

from ..benchmark import Array, Benchmark, Problem
from ..kernels import cosine, fourth, indices, sine_squared, squares, total

_TEN = np.array(10.0)  # quicker than a Python number on a single point


def rastrigin(x: Array) -> Array:
    terms = cosine(x, 2 * pi)
    terms *= _TEN
    np.subtract(x * x, terms, terms)
    terms += _TEN
    return total(terms)


def ackley(x: Array) -> Array:
    n = x.shape[-1]
    funnel = np.exp(-0.2 * np.sqrt(squares(x) / n))
    ripple = np.exp(total(cosine(x, 2 * pi)) / n)
    return -20 * funnel - ripple + 20 + np.e


def griewank(x: Array) -> Array:
    return squares(x) / 4000 - cosine(x, 1 / np.sqrt(indices(x))).prod(-1) + 1


def schwefel_2_26(x: Array) -> Array:
    return -total(x * np.sin(np.sqrt(np.abs(x))))


def salomon(x: Array) -> Array:
    radius = np.sqrt(squares(x))
    return 1 - cosine(radius, 2 * pi) + 0.1 * radius


def _wall(x: Array, start: float) -> Array:
    return 100 * total(fourth(np.maximum(np.abs(x) - start, 0)))


def penalized_1(x: Array) -> Array:
    y = 1 + (x + 1) / 4
    wave, gap = 10 * sine_squared(pi * y), (y - 1) ** 2
    inner = wave[..., 0] + total(gap[..., :-1] * (1 + wave[..., 1:])) + gap[..., -1]
    return pi / x.shape[-1] * inner + _wall(x, 10)


def penalized_2(x: Array) -> Array:
    wave, gap = sine_squared(3 * pi * x), (x - 1) ** 2
    last = gap[..., -1] * (1 + sine_squared(2 * pi * x[..., -1]))
    return 0.1 * (wave[..., 0] + total(gap[..., :-1] * (1 + wave[..., 1:])) + last) + _wall(x, 5)


def levy(x: Array, last_depth: float = 1) -> Array:
    w = 1 + (x - 1) / 4
    gap = (w - 1) ** 2
    middle = total(gap[..., :-1] * (1 + 10 * sine_squared(pi * w[..., :-1] + 1)))
    last = gap[..., -1] * (1 + last_depth * sine_squared(2 * pi * w[..., -1]))
    return sine_squared(pi * w[..., 0]) + middle + last


def styblinski_tang(x: Array) -> Array:
    square = x * x
    return total(square * (square - 16) + 5 * x) / x.shape[-1]


def _michalewicz_terms(x: Array, index: float | Array) -> Array:
    ridge = sine_squared(index * x * x / pi)
    fifth = fourth(ridge) * ridge
    return -np.sin(x) * fifth * fifth


def michalewicz(x: Array) -> Array:
    return total(_michalewicz_terms(x, indices(x)))


@cache
def _michalewicz_coordinate(index: int) -> float:
    """Where term `index` is least: on one of the ridges nearest to pi/2, found by zooming in."""
    ridges = np.arange(max(index // 4 - 1, 0), min(index // 4 + 2, index))
    low, high = pi * np.sqrt(ridges / index), pi * np.sqrt((ridges + 1) / index)
    rows = np.arange(len(ridges))
    for _ in range(8):
        grid = np.linspace(low, high, 33, axis=1)
        least = _michalewicz_terms(grid, index).argmin(1).clip(1, 31)
        low, high = grid[rows, least - 1], grid[rows, least + 1]
    middle = (low + high) / 2
    return float(middle[_michalewicz_terms(middle, index).argmin()])


def _michalewicz_point(problem: Problem) -> Array:
    return np.array([_michalewicz_coordinate(i + 1) for i in range(problem.dimension)])


def _michalewicz_optimum(problem: Problem) -> float:
    return float(problem(_michalewicz_point(problem)))


def _harmonics(x: Array, sines: Array, cosines: Array) -> Array:
    product = "...j,ij->...i"
    return np.einsum(product, np.sin(x), sines) + np.einsum(product, np.cos(x), cosines)


@lru_cache(maxsize=2)
def _fletcher_powell_instance(n: int) -> tuple[Array, Array, Array, Array]:
    # NumPy never changes the numbers of RandomState, so every version gives the same function.
    draw = np.random.RandomState(0)
    sines = draw.randint(-100, 101, (n, n)).astype(float)
    cosines = draw.randint(-100, 101, (n, n)).astype(float)
    solution = draw.uniform(-pi, pi, n)
    return sines, cosines, solution, _harmonics(solution, sines, cosines)


def fletcher_powell(x: Array) -> Array:
    sines, cosines, _, wanted = _fletcher_powell_instance(x.shape[-1])
    return squares(wanted - _harmonics(x, sines, cosines))


BENCHMARKS = (
    Benchmark("rastrigin", rastrigin, (-5.12, 5.12), 0, 0),
    Benchmark("ackley", ackley, (-32, 32), 0, 0),
    Benchmark("griewank", griewank, (-600, 600), 0, 0),
    Benchmark(
        "schwefel_2_26",
        schwefel_2_26,
        (-500, 500),
        lambda problem: -418.9828872724337 * problem.dimension,
        420.96874636,
        box_only=True,
    ),
    Benchmark("salomon", salomon, (-100, 100), 0, 0),
    Benchmark("penalized_1", penalized_1, (-50, 50), 0, -1),
    Benchmark("penalized_2", penalized_2, (-50, 50), 0, 1),
    Benchmark(
        "michalewicz", michalewicz, (0, pi), _michalewicz_optimum, _michalewicz_point, box_only=True
    ),
    Benchmark(
        "fletcher_powell",
        fletcher_powell,
        (-pi, pi),
        0,
        lambda problem: _fletcher_powell_instance(problem.dimension)[2],
        max_dimension=2000,
    ),
    Benchmark("styblinski_tang", styblinski_tang, (-5, 5), -78.33233140754282, -2.90353402777),
    Benchmark("levy", levy, (-10, 10), 0, 1),
    Benchmark("levy_araco", partial(levy, last_depth=10), (-10, 10), 0, 1),
)
