"""Functions of three to six variables, most of them given by tables of constants."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from ..benchmark import Array, Benchmark
from ..kernels import columns, fourth, squares, total

# fmt: off
KOWALIK_RATES = np.array([0.1957, 0.1947, 0.1735, 0.1600, 0.0844, 0.0627,
                          0.0456, 0.0342, 0.0323, 0.0235, 0.0246])
KOWALIK_DOSES = 1 / np.array([0.25, 0.5, 1, 2, 4, 6, 8, 10, 12, 14, 16])

HARTMANN_DEPTHS = np.array([1, 1.2, 3, 3.2])
HARTMANN_3_SHARPNESS = np.array([[3, 10, 30], [0.1, 10, 35], [3, 10, 30], [0.1, 10, 35]])
HARTMANN_3_CENTRES = np.array([[0.3689,  0.1170, 0.2673],
                               [0.4699,  0.4387, 0.7470],
                               [0.1091,  0.8732, 0.5547],
                               [0.03815, 0.5743, 0.8828]])
HARTMANN_6_SHARPNESS = np.array([[10,   3,   17,   3.5, 1.7, 8],
                                 [0.05, 10,  17,   0.1, 8,   14],
                                 [3,    3.5, 1.7,  10,  17,  8],
                                 [17,   8,   0.05, 10,  0.1, 14]])
HARTMANN_6_CENTRES = np.array([[0.1312, 0.1696, 0.5569, 0.0124, 0.8283, 0.5886],
                               [0.2329, 0.4135, 0.8307, 0.3736, 0.1004, 0.9991],
                               [0.2348, 0.1451, 0.3522, 0.2883, 0.3047, 0.6650],
                               [0.4047, 0.8828, 0.8732, 0.5743, 0.1091, 0.0381]])

SHEKEL_CENTRES = np.array([[4, 4, 4, 4], [1, 1, 1, 1], [8, 8, 8, 8], [6, 6, 6, 6], [3, 7, 3, 7],
                           [2, 9, 2, 9], [5, 5, 3, 3], [8, 1, 8, 1], [6, 2, 6, 2],
                           [7, 3.6, 7, 3.6]])
SHEKEL_WIDTHS = np.array([0.1, 0.2, 0.2, 0.4, 0.4, 0.6, 0.3, 0.7, 0.5, 0.5])
# fmt: on


def wood(x: Array) -> Array:
    a, b, c, d = columns(x)
    valleys = 100 * (b - a * a) ** 2 + (1 - a) ** 2 + 90 * (d - c * c) ** 2 + (1 - c) ** 2
    return valleys + 10.1 * ((b - 1) ** 2 + (d - 1) ** 2) + 19.8 * (b - 1) * (d - 1)


def powell_quartic(x: Array) -> Array:
    a, b, c, d = columns(x)
    return (a + 10 * b) ** 2 + 5 * (c - d) ** 2 + fourth(b - 2 * c) + 10 * fourth(a - d)


def kowalik(x: Array) -> Array:
    a, b, c, d = columns(x[..., None, :])
    dose = KOWALIK_DOSES
    misfit = squares(KOWALIK_RATES - a * (dose * dose + dose * b) / (dose * dose + dose * c + d))
    return np.where(np.isnan(misfit), np.inf, misfit)  # where a denominator is zero, 0/0 gives NaN


def hartmann(x: Array, sharpness: Array, centres: Array) -> Array:
    distance = total(sharpness * (x[..., None, :] - centres) ** 2)
    return -total(HARTMANN_DEPTHS * np.exp(-distance))


def shekel(x: Array, wells: int) -> Array:
    return -total(1 / (squares(x[..., None, :] - SHEKEL_CENTRES[:wells]) + SHEKEL_WIDTHS[:wells]))


def _shekel(wells: int, optimum: float, at: Sequence[float]) -> Benchmark:
    formula = partial(shekel, wells=wells)
    return Benchmark(f"shekel_{wells}", formula, (0, 10), optimum, at, dimension=4)


BENCHMARKS = (
    Benchmark("wood", wood, (-5, 5), 0, 1, dimension=4),
    Benchmark("powell_quartic", powell_quartic, (-5, 5), 0, 0, dimension=4),
    Benchmark(
        "kowalik",
        kowalik,
        (-5, 5),
        0.00030748598780560606,
        (0.192833452983, 0.190836238783, 0.123117296278, 0.135765989982),
        dimension=4,
    ),
    Benchmark(
        "hartmann_3",
        partial(hartmann, sharpness=HARTMANN_3_SHARPNESS, centres=HARTMANN_3_CENTRES),
        (0, 1),
        -3.8627821478207554,
        (0.11461433859, 0.555648849972, 0.852546953521),
        dimension=3,
    ),
    Benchmark(
        "hartmann_6",
        partial(hartmann, sharpness=HARTMANN_6_SHARPNESS, centres=HARTMANN_6_CENTRES),
        (0, 1),
        -3.3223680114155147,
        (0.201689511, 0.1500106918, 0.4768739742, 0.2753324305, 0.3116516166, 0.6573005341),
        dimension=6,
    ),
    _shekel(5, -10.153199679058227, (4.00003715282, 4.00013327659, 4.00003715282, 4.00013327659)),
    _shekel(7, -10.40294056681866, (4.00057291619, 4.00068936619, 3.99948970886, 3.99960615886)),
    _shekel(10, -10.536409816692043, (4.00074653159, 4.00059293414, 3.99966339804, 3.99950980059)),
)
