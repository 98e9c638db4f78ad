"""Functions of two variables."""

from functools import partial

import numpy as np
from numpy import pi

from ..benchmark import Array, Benchmark
from ..kernels import columns, cosine, fourth, sine_squared, squares, total


def rastrigin_18(x: Array) -> Array:
    return total(x * x - cosine(x, 18))


def six_hump_camel(x: Array) -> Array:
    a, b = columns(x)
    aa, bb = a * a, b * b
    return aa * (4 - 2.1 * aa + aa * aa / 3) + a * b + 4 * bb * (bb - 1)


def branin(x: Array) -> Array:
    a, b = columns(x)
    valley = b - 5.1 * a * a / (4 * pi**2) + 5 * a / pi - 6
    return valley**2 + 10 * (1 - 1 / (8 * pi)) * cosine(a) + 10


def goldstein_price(x: Array) -> Array:
    # The usual expanded form cancels near |x| = 1e8 and returns values like -1e35.
    a, b = columns(x)
    s, t = a + b, 2 * a - 3 * b
    return (1 + (s + 1) ** 2 * (19 - 14 * s + 3 * s * s)) * (30 + t * t * (18 - 16 * t + 3 * t * t))


def beale(x: Array) -> Array:
    a, b = columns(x)
    ab = a * b
    return (1.5 - a + ab) ** 2 + (2.25 - a + ab * b) ** 2 + (2.625 - a + ab * b * b) ** 2


def easom(x: Array) -> Array:
    a, b = columns(cosine(x))
    return -a * b * np.exp(-squares(x - pi))


def dekkers_aarts(x: Array) -> Array:
    a, b = columns(x * x)
    return 1e5 * a + b - (a + b) ** 2 + 1e-5 * fourth(a + b)


def _waves(x: Array, offset: int) -> Array:
    return sum((j * cosine((j + offset) * x + j) for j in range(1, 6)), np.zeros(x.shape))


def shubert(x: Array) -> Array:
    a, b = columns(_waves(x, 1))
    return a * b


def hansen(x: Array) -> Array:
    a, b = columns(x)
    return _waves(a, -1) * _waves(b, 1)


def de_jong_max(x: Array) -> Array:
    a, b = columns(x)
    return 3905.93 - 100 * (a * a - b) ** 2 - (1 - a) ** 2


def martin_gaddy(x: Array) -> Array:
    a, b = columns(x)
    return (a - b) ** 2 + ((a + b - 10) / 3) ** 2


def schaffer_rings(squared_radius: Array) -> Array:
    return 0.5 + (sine_squared(np.sqrt(squared_radius)) - 0.5) / (1 + 0.001 * squared_radius) ** 2


def schaffer(x: Array) -> Array:
    return schaffer_rings(squares(x))


def eason_fenton(x: Array) -> Array:
    a, b = columns(x * x)
    return (12 + a + (1 + b) / a + (a * b + 100) / (a * b) ** 2) / 10


def b2(x: Array) -> Array:
    a, b = columns(x)
    return a * a + 2 * b * b - 0.3 * cosine(a, 3 * pi) - 0.4 * cosine(b, 4 * pi) + 0.7


def bohachevsky(x: Array) -> Array:
    a, b = columns(x)
    return a * a + b * b - 0.3 * cosine(a, 3 * pi) + 0.3 * cosine(b, 4 * pi) + 0.3


_planar = partial(Benchmark, dimension=2)

BENCHMARKS = (
    _planar("rastrigin_18", rastrigin_18, (-1, 1), -2, 0),
    _planar(
        "six_hump_camel",
        six_hump_camel,
        (-5, 5),
        -1.0316284534898774,
        (0.0898420131003, -0.712656403021),
    ),
    _planar("branin", branin, ((-5, 10), (0, 15)), 0.3978873577297383, (pi, 2.275)),
    _planar("goldstein_price", goldstein_price, (-2, 2), 3, (0, -1)),
    _planar("beale", beale, (-4.5, 4.5), 0, (3, 0.5)),
    _planar("easom", easom, (-100, 100), -1, pi),
    _planar("dekkers_aarts", dekkers_aarts, (-20, 20), -24776.51834231769, (0, 14.9451121519)),
    _planar("shubert", shubert, (-10, 10), -186.73090883102384, (-1.42512842832, -0.800321100472)),
    _planar("hansen", hansen, (-10, 10), -176.54179313674564, (-1.30670770362, 4.85805687886)),
    _planar("de_jong_max", de_jong_max, (-2.048, 2.048), 3905.93, 1, maximize=True),
    _planar("martin_gaddy", martin_gaddy, (0, 10), 0, 5),
    _planar("schaffer", schaffer, (-100, 100), 0, 0),
    _planar("eason_fenton", eason_fenton, (0, 10), 1.7441520055877386, (1.74345208694, 2.02969471)),
    _planar("b2", b2, (-100, 100), 0, 0),
    _planar("bohachevsky", bohachevsky, (-100, 100), -0.24003498515364302, (0, 0.23984682372)),
)
