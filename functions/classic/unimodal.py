"""Bowls, ridges and valleys in any dimension."""

import numpy as np

from ..benchmark import Array, Benchmark
from ..kernels import fourth, indices, leading_squares, squares, total


def ellipsoid(x: Array) -> Array:
    return squares(x * 100.0 ** np.linspace(0, 1, x.shape[-1]))


def cigar(x: Array) -> Array:
    return x[..., 0] ** 2 + 1e4 * squares(x[..., 1:])


def tablet(x: Array) -> Array:
    return 1e4 * x[..., 0] ** 2 + squares(x[..., 1:])


def rosenbrock(x: Array) -> Array:
    """The sum of 100 (x_i² - x_i+1)² + (x_i - 1)², for all i but the last."""
    # All points in one long row: arithmetic on slices of short rows is several times slower.
    flat = x.reshape(-1)
    valley = flat * flat
    valley[:-1] -= flat[1:]
    return 100 * leading_squares(valley.reshape(x.shape)) + leading_squares(x - 1)


def zakharov(x: Array) -> Array:
    ridge = total(x * (0.5 * indices(x))) ** 2
    return squares(x) + ridge + ridge * ridge


def schwefel_2_21(x: Array) -> Array:
    return np.abs(x).max(-1)


def schwefel_2_22(x: Array) -> Array:
    size = np.abs(x)
    return total(size) + size.prod(-1)


def schwefel_1_2(x: Array) -> Array:
    return squares(x.cumsum(-1))


def step(x: Array) -> Array:
    return squares(np.floor(x + 0.5))


def different_powers(x: Array) -> Array:
    return total(np.abs(x) ** (indices(x) + 1))


def quartic(x: Array) -> Array:
    return total(fourth(x))


BENCHMARKS = (
    Benchmark("sphere", squares, (-100, 100), 0, 0),
    Benchmark("ellipsoid", ellipsoid, (-3, 7), 0, 0, min_dimension=2),
    Benchmark("cigar", cigar, (-3, 7), 0, 0, min_dimension=2),
    Benchmark("tablet", tablet, (-3, 7), 0, 0, min_dimension=2),
    Benchmark("rosenbrock", rosenbrock, (-5, 10), 0, 1, min_dimension=2),
    Benchmark("zakharov", zakharov, (-5, 10), 0, 0),
    Benchmark("schwefel_2_21", schwefel_2_21, (-100, 100), 0, 0),
    Benchmark("schwefel_2_22", schwefel_2_22, (-10, 10), 0, 0),
    Benchmark("schwefel_1_2", schwefel_1_2, (-100, 100), 0, 0),
    Benchmark("step", step, (-100, 100), 0, 0),
    Benchmark("different_powers", different_powers, (-1, 1), 0, 0),
    Benchmark("noisy_quartic", quartic, (-1.28, 1.28), 0, 0, noise=1.0),
)
