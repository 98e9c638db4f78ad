"""The CEC 2017 suite (Awad et al. 2016), numbered as in the organisers' code, without f2."""

from . import basic as g
from .forms import Composition, ContestFunction, Form, Hybrid, Simple, part

SIMPLE = {
    1: Simple(g.cigar),
    3: Simple(g.zakharov),
    4: Simple(g.rosenbrock),
    5: Simple(g.rastrigin),
    6: Simple(g.schaffer_7, rotated=False),
    7: Simple(g.lunacek),
    8: Simple(g.rastrigin),  # the rounding that the report describes has no effect in the code
    9: Simple(g.levy_2017),
    10: Simple(g.schwefel),
}
HYBRIDS = {
    11: Hybrid((g.zakharov, 2), (g.rosenbrock, 4), (g.rastrigin, 4)),
    12: Hybrid((g.elliptic, 3), (g.schwefel, 3), (g.cigar, 4)),
    13: Hybrid((g.cigar, 3), (g.rosenbrock, 3), (g.lunacek, 4)),
    14: Hybrid((g.elliptic, 2), (g.ackley, 2), (g.schaffer_7, 2), (g.rastrigin, 4)),
    15: Hybrid((g.cigar, 2), (g.hgbat, 2), (g.rastrigin, 3), (g.rosenbrock, 3)),
    16: Hybrid((g.schaffer_6, 2), (g.hgbat, 2), (g.rosenbrock, 3), (g.schwefel, 3)),
    17: Hybrid(
        (g.katsuura, 1),
        (g.ackley, 2),
        (g.griewank_rosenbrock, 2),
        (g.schwefel, 2),
        (g.rastrigin, 3),
    ),
    18: Hybrid((g.elliptic, 2), (g.ackley, 2), (g.rastrigin, 2), (g.hgbat, 2), (g.discus, 2)),
    19: Hybrid(
        (g.cigar, 2),
        (g.rastrigin, 2),
        (g.griewank_rosenbrock, 2),
        (g.weierstrass, 2),
        (g.schaffer_6, 2),
    ),
    20: Hybrid(
        (g.hgbat, 1),
        (g.katsuura, 1),
        (g.ackley, 2),
        (g.rastrigin, 2),
        (g.schwefel, 2),
        (g.schaffer_7, 2),
    ),
}
COMPOSITIONS = {
    21: Composition(
        part(g.rosenbrock, 1, 10, 0), part(g.elliptic, 1e-6, 20, 100), part(g.rastrigin, 1, 30, 200)
    ),
    22: Composition(
        part(g.rastrigin, 1, 10, 0), part(g.griewank, 10, 20, 100), part(g.schwefel, 1, 30, 200)
    ),
    23: Composition(
        part(g.rosenbrock, 1, 10, 0),
        part(g.ackley, 10, 20, 100),
        part(g.schwefel, 1, 30, 200),
        part(g.rastrigin, 1, 40, 300),
    ),
    24: Composition(
        part(g.ackley, 10, 10, 0),
        part(g.elliptic, 1e-6, 20, 100),
        part(g.griewank, 10, 30, 200),
        part(g.rastrigin, 1, 40, 300),
    ),
    25: Composition(
        part(g.rastrigin, 10, 10, 0),
        part(g.happycat, 1, 20, 100),
        part(g.ackley, 10, 30, 200),
        part(g.discus, 1e-6, 40, 300),
        part(g.rosenbrock, 1, 50, 400),
    ),
    26: Composition(
        part(g.schaffer_6, 5e-4, 10, 0),
        part(g.schwefel, 1, 20, 100),
        part(g.griewank, 10, 20, 200),
        part(g.rosenbrock, 1, 30, 300),
        part(g.rastrigin, 10, 40, 400),
    ),
    27: Composition(
        part(g.hgbat, 10, 10, 0),
        part(g.rastrigin, 10, 20, 100),
        part(g.schwefel, 2.5, 30, 200),
        part(g.cigar, 1e-26, 40, 300),
        part(g.elliptic, 1e-6, 50, 400),
        part(g.schaffer_6, 5e-4, 60, 500),
    ),
    28: Composition(
        part(g.ackley, 10, 10, 0),
        part(g.griewank, 10, 20, 100),
        part(g.discus, 1e-6, 30, 200),
        part(g.rosenbrock, 1, 40, 300),
        part(g.happycat, 1, 50, 400),
        part(g.schaffer_6, 5e-4, 60, 500),
    ),
    29: Composition(
        part(HYBRIDS[15], 1, 10, 0), part(HYBRIDS[16], 1, 30, 100), part(HYBRIDS[17], 1, 50, 200)
    ),
    30: Composition(
        part(HYBRIDS[15], 1, 10, 0), part(HYBRIDS[18], 1, 30, 100), part(HYBRIDS[19], 1, 50, 200)
    ),
}
FORMS: dict[int, Form] = {**SIMPLE, **HYBRIDS, **COMPOSITIONS}


def _dimensions(number: int) -> tuple[int, ...]:
    """Those for which the organisers give all of a function's files."""
    if number == 20:
        return (10, 20, 30, 50, 100)
    if number in HYBRIDS or number in (29, 30):
        return (10, 30, 50, 100)
    return (2, 10, 20, 30, 50, 100)


BENCHMARKS = tuple(
    ContestFunction(2017, number, form, 100 * number).benchmark(_dimensions(number))
    for number, form in FORMS.items()
)
