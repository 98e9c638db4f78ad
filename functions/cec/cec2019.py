"""The CEC 2019 100-digit challenge (Price et al. 2018), in two forms.

`cec2019_f*` follows the organisers' code. `cec2019_plain_f*` is their report's basic formulas
with no shift, scale or rotation, which is what ARACO's paper prints.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy import pi

from ..benchmark import Array, Benchmark
from ..classic.multimodal import ackley, griewank, rastrigin
from ..classic.planar import schaffer_rings
from ..kernels import columns, squares, total
from .data import read_numbers

# The Chebyshev polynomial T_8 at 1.2, with the rounding of its recurrence. The function jumps at
# this value and its optimum lies exactly on the jump, so the last digits matter.
CHEBYSHEV_HEIGHT = 72.66066687999998
CHEBYSHEV_POWERS = np.vander(-1 + np.arange(289) / 144, 9).T.copy()
HILBERT = 1 / (np.arange(1, 5)[:, None] + np.arange(4))
ATOM_PAIRS = np.triu_indices(6, 1)


def _polynomial(x: Array, t: float) -> Array:
    value = np.zeros(x.shape[:-1])
    for coefficient in columns(x):
        value = value * t + coefficient
    return value


def _overshoot(x: Array) -> Array:
    curve = np.einsum("...j,jk->...k", x, CHEBYSHEV_POWERS)
    curve -= curve.clip(-1.0, 1.0)
    return squares(curve)


def chebyshev(x: Array) -> Array:
    end = _polynomial(x, 1.2)
    return 1 + _overshoot(x) + np.where(end < CHEBYSHEV_HEIGHT, 2 * end * end, 0)


def plain_chebyshev(x: Array) -> Array:
    right, left = (np.minimum(_polynomial(x, t) - CHEBYSHEV_HEIGHT, 0) for t in (1.2, -1.2))
    return 1 + _overshoot(x) + right * right + left * left


def inverse_hilbert(x: Array) -> Array:
    rows = x.reshape(*x.shape[:-1], 1, 4, 4)
    product = sum(HILBERT[:, k, None] * rows[..., k, :] for k in range(4))
    return 1 + total(np.abs(product - np.eye(4)).reshape(x.shape))


def lennard_jones(x: Array) -> Array:
    atoms = x.reshape(*x.shape[:-1], 6, 3)
    squared = squares(atoms.take(ATOM_PAIRS[0], -2) - atoms.take(ATOM_PAIRS[1], -2))
    sixth = squared * squared * squared
    return 1 + 12.7120622568 + total(np.where(sixth > 1e-10, (1 / sixth - 2) / sixth, 1e20))


def weierstrass(z: Array) -> Array:
    # Each term triples the angle. Identities for that take a fifth of the time of 21 cosines.
    angle = 2 * pi * (z + 0.5)
    cos, sin = np.cos(angle), np.sin(angle)
    series = cos + 1
    for k in range(1, 21):
        cos2, sin2 = cos * cos, sin * sin
        cos, sin = cos * (cos2 - 3 * sin2), sin * (3 * cos2 - sin2)
        series += 0.5**k * (cos + 1)
    return total(series)


def modified_schwefel(z: Array) -> Array:
    n = z.shape[-1]
    t = z + 420.9687462275036
    size = np.abs(t)
    folded = np.where(size <= 500, size, 500 - np.fmod(size, 500))
    height = np.sign(t) * folded * np.sin(np.sqrt(folded))
    return 418.9828872724338 * n - total(height - np.maximum(size - 500, 0) ** 2 / (10000 * n))


def expanded_schaffer(z: Array) -> Array:
    square = z * z
    return total(schaffer_rings(square + np.roll(square, -1, -1)))


def happy_cat(y: Array) -> Array:
    n = y.shape[-1]
    radius = squares(y)
    return np.sqrt(np.sqrt(np.abs(radius - n))) + (radius / 2 + total(y)) / n + 0.5


def _official(number: int, base: Callable[[Array], Array], scale: float) -> Benchmark:
    return Benchmark(
        f"cec2019_f{number}",
        lambda x, shift, matrix: base(np.einsum("...j,ij->...i", scale * (x - shift), matrix)) + 1,
        (-100, 100),
        1,
        lambda problem: problem.data[0],
        dimension=10,
        data=lambda _: (
            read_numbers(2019, f"shift_data_{number}.txt", 10),
            read_numbers(2019, f"M_{number}_D10.txt", 100).reshape(10, 10),
        ),
    )


def _plain(number: int, base: Callable[[Array], Array], at: float = 0) -> Benchmark:
    name = f"cec2019_plain_f{number}"
    return Benchmark(name, lambda x: base(x) + 1, (-100, 100), 1, at, dimension=10)


_T8 = (128, 0, -256, 0, 160, 0, -32, 0, 1)
_INVERSE = np.rint(np.linalg.inv(HILBERT)).ravel().tolist()
_OCTAHEDRON = (0.703946847310 * np.vstack([np.eye(3), -np.eye(3)])).ravel().tolist()
_F1 = Benchmark("cec2019_f1", chebyshev, (-8192, 8192), 1, _T8, dimension=9)
_F2 = Benchmark("cec2019_f2", inverse_hilbert, (-16384, 16384), 1, _INVERSE, dimension=16)
_F3 = Benchmark("cec2019_f3", lennard_jones, (-4, 4), 0.9999999999906615, _OCTAHEDRON, dimension=18)

OFFICIAL = (
    _F1,
    _F2,
    _F3,
    _official(4, rastrigin, 0.0512),
    _official(5, griewank, 6),
    _official(6, weierstrass, 0.005),
    _official(7, modified_schwefel, 10),
    _official(8, expanded_schaffer, 1),
    _official(9, lambda z: happy_cat(z - 1), 0.05),
    _official(10, ackley, 1),
)
PLAIN = (
    replace(_F1, name="cec2019_plain_f1", formula=plain_chebyshev),
    replace(_F2, name="cec2019_plain_f2"),
    replace(_F3, name="cec2019_plain_f3"),
    _plain(4, rastrigin),
    _plain(5, griewank),
    _plain(6, weierstrass),
    _plain(7, modified_schwefel),
    _plain(8, expanded_schaffer),
    _plain(9, happy_cat, at=-1),
    _plain(10, ackley),
)
