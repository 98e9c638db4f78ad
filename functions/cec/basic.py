"""The basic functions of CEC 2017 and 2022, as the organisers' code computes them.

Each takes points as columns, of shape (n, points), so that a hybrid's share of the coordinates
is one piece of memory. There must be several columns: NumPy adds up a lone one in another order.
docs/cec.md lists where the formulas depart from the organisers' reports.
"""

from collections.abc import Callable
from functools import cache

import numpy as np

from ..benchmark import Array
from ..kernels import cosine, sine_squared

Basic = Callable[[Array], Array]

POWERS_OF_TWO: Array = 2.0 ** np.arange(1.0, 33.0)
POWERS_OF_THREE: Array = 3.0 ** np.arange(21.0)


def total(terms: Array) -> Array:
    return np.add.reduce(terms, 0)


def squares(z: Array) -> Array:
    return np.einsum("ij,ij->j", z, z)


def _weighted(weights: Array, terms: Array) -> Array:
    return np.einsum("i,i...->...", weights, terms)


@cache
def _indices(n: int) -> Array:
    return np.arange(1.0, n + 1)


@cache
def _elliptic_weights(n: int) -> Array:
    return 10.0 ** (6.0 * np.arange(n) / (n - 1))


def _following(z: Array) -> Array:
    """Each coordinate's successor; the first follows the last."""
    return np.concatenate((z[1:], z[:1]))


def _ripples(z: Array) -> Array:
    """The sum of 1 − cos 2πz, which equals 2 sin² πz."""
    return 2.0 * total(sine_squared(np.pi * z))


def cigar(z: Array) -> Array:
    return z[0] * z[0] + 1e6 * squares(z[1:])


def discus(z: Array) -> Array:
    return 1e6 * z[0] * z[0] + squares(z[1:])


def elliptic(z: Array) -> Array:
    return _weighted(_elliptic_weights(len(z)), z * z)


def zakharov(z: Array) -> Array:
    s_squared = np.square(0.5 * _weighted(_indices(len(z)), z))
    return squares(z) + s_squared + s_squared * s_squared


def _valley(z: Array, following: Array) -> Array:
    """u² − v, for u = z + 1 and v = following + 1."""
    result = z + 2.0
    result *= z
    result -= following
    return result


def rosenbrock(z: Array) -> Array:
    return 100.0 * squares(_valley(z[:-1], z[1:])) + squares(z[:-1])


def rastrigin(z: Array) -> Array:
    return squares(z) + 10.0 * _ripples(z)


def levy(z: Array) -> Array:
    """The form of 2022, whose optimum is at z = 0."""
    step = 0.25 * z  # w − 1; sin² has period π, so the 1 drops out of each angle
    head, last = step[:-1], step[-1]
    middle = total(head * head * (1.0 + 10.0 * sine_squared(np.pi * head + 1.0)))
    end = last * last * (1.0 + sine_squared(2.0 * np.pi * last))
    return sine_squared(np.pi * step[0]) + middle + end


def levy_2017(z: Array) -> Array:
    """The form of 2017, whose optimum is at z = 1."""
    return levy(z - 1.0)


def schwefel(z: Array) -> Array:
    n = len(z)
    u = z + 420.9687462275036
    size = np.abs(u)
    # r is |u| up to 500, and 500 − (|u| mod 500) beyond. This form avoids the slow `mod`.
    r = size / 500.0
    np.floor(r, out=r)
    r += r > 0.0
    r *= 500.0
    r -= size
    np.abs(r, out=r)
    tangent = np.sqrt(r)
    tangent *= 0.5
    np.tan(tangent, out=tangent)
    waves = np.copysign(r, u, out=r)
    waves *= tangent
    tangent *= tangent
    tangent += 1.0
    waves /= tangent  # half of sign(u) r sin √r, as sin a = 2 tan(a/2) / (1 + tan²(a/2))
    size -= 500.0
    excess = np.maximum(size, 0.0, out=size)
    return 418.9828872724338 * n - 2.0 * total(waves) + squares(excess) / (1e4 * n)


def ackley(z: Array) -> Array:
    n = len(z)
    funnel = 20.0 - 20.0 * np.exp(-0.2 * np.sqrt(squares(z) / n))
    return funnel + (np.e - np.exp(1.0 - _ripples(z) / n))


def griewank(z: Array) -> Array:
    waves = cosine(z, _indices(len(z))[:, None] ** -0.5)
    return 1.0 + squares(z) / 4000.0 - np.multiply.reduce(waves, 0)


def _from_nearest_integer(factors: Array, z: Array) -> Array:
    result = factors[:, None] * z
    result -= np.rint(result)
    return result


def weierstrass(z: Array) -> Array:
    # 3ᵏ is odd, so cos(2π 3ᵏ (z + ½)) − cos(π 3ᵏ) equals 2 sin²(π 3ᵏ z).
    weights = 4.0 / POWERS_OF_TWO[: len(POWERS_OF_THREE)]
    result = np.zeros(z.shape[1])
    for coordinate in z:
        angles = _from_nearest_integer(POWERS_OF_THREE, coordinate)
        angles *= np.pi
        result += _weighted(weights, sine_squared(angles))
    return result


def katsuura(z: Array) -> Array:
    n, weights = len(z), 1.0 / POWERS_OF_TWO
    product = np.ones(z.shape[1])
    for i, coordinate in enumerate(z, 1):
        gaps = _from_nearest_integer(POWERS_OF_TWO, coordinate)
        product *= 1.0 + i * _weighted(weights, np.abs(gaps, out=gaps))
    return 10.0 / n**2 * (product ** (10.0 / n**1.2) - 1.0)


def happycat(z: Array) -> Array:
    n, u = len(z), z - 1.0
    r, s = squares(u), total(u)
    return np.sqrt(np.sqrt(np.abs(r - n))) + (0.5 * r + s) / n + 0.5


def hgbat(z: Array) -> Array:
    n, u = len(z), z - 1.0
    r, s = squares(u), total(u)
    return np.sqrt(np.abs(r * r - s * s)) + (0.5 * r + s) / n + 0.5


def griewank_rosenbrock(z: Array) -> Array:
    t = 100.0 * np.square(_valley(z, _following(z))) + z * z
    return squares(t) / 4000.0 + 2.0 * total(sine_squared(0.5 * t))


def schaffer_6(z: Array) -> Array:
    q = z * z
    q += _following(q)
    waves = sine_squared(np.sqrt(q))
    waves -= 0.5
    q *= 0.001
    q += 1.0
    q *= q
    waves /= q
    return 0.5 * len(z) + total(waves)


def schaffer_7(z: Array) -> Array:
    q = z * z
    s = np.sqrt(q[:-1] + q[1:])
    waves = sine_squared(50.0 * s**0.2)
    waves += 1.0
    waves *= np.sqrt(s, out=s)
    return np.square(total(waves) / (len(z) - 1))


def lunacek(t: Array, rotated: Array | None = None) -> Array:
    """Two funnels in `t`, under ripples in `rotated`. A hybrid has its ripples in `t` too."""
    n = len(t)
    s = 1.0 - 1.0 / (2.0 * (n + 20.0) ** 0.5 - 8.2)
    funnels = np.minimum(squares(t), n + s * squares(t + (2.5 + (5.25 / s) ** 0.5)))
    return funnels + 10.0 * _ripples(t if rotated is None else rotated)


# What a function's argument is multiplied by, where that is not 1.
SCALES: dict[Basic, float] = {
    rosenbrock: 0.02048,
    rastrigin: 0.0512,
    schwefel: 10.0,
    griewank: 6.0,
    weierstrass: 0.005,
    katsuura: 0.05,
    happycat: 0.05,
    hgbat: 0.05,
    griewank_rosenbrock: 0.05,
    lunacek: 0.2,
}
