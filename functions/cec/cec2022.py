"""The CEC 2022 suite (Kumar et al. 2021), as the organisers' code computes it."""

from . import basic as g
from .forms import Composition, ContestFunction, Form, Hybrid, Simple, part

SIMPLE = {
    1: Simple(g.zakharov),
    2: Simple(g.rosenbrock),
    3: Simple(g.schaffer_7, rotated=False),
    4: Simple(g.rastrigin),  # the rounding that the report describes has no effect in the code
    5: Simple(g.levy),
}
HYBRIDS = {
    6: Hybrid((g.cigar, 4), (g.hgbat, 4), (g.rastrigin, 2)),
    7: Hybrid(
        (g.hgbat, 1),
        (g.katsuura, 2),
        (g.ackley, 2),
        (g.rastrigin, 2),
        (g.schwefel, 1),
        (g.schaffer_7, 2),
    ),
    8: Hybrid(
        (g.katsuura, 3), (g.happycat, 2), (g.griewank_rosenbrock, 2), (g.schwefel, 1), (g.ackley, 2)
    ),
}
COMPOSITIONS = {
    9: Composition(
        part(g.rosenbrock, 1, 10, 0),
        part(g.elliptic, 1e-6, 20, 200),
        part(g.cigar, 1e-26, 30, 300),
        part(g.discus, 1e-6, 40, 100),
        part(Simple(g.elliptic, rotated=False), 1e-6, 50, 400),
    ),
    10: Composition(
        part(Simple(g.schwefel, rotated=False), 1, 20, 0),
        part(g.rastrigin, 1, 10, 200),
        part(g.hgbat, 1, 10, 100),
    ),
    11: Composition(
        part(g.schaffer_6, 5e-4, 20, 0),
        part(g.schwefel, 1, 20, 200),
        part(g.griewank, 10, 30, 300),
        part(g.rosenbrock, 1, 30, 400),
        part(g.rastrigin, 10, 20, 200),
    ),
    12: Composition(
        part(g.hgbat, 10, 10, 0),
        part(g.rastrigin, 10, 20, 300),
        part(g.schwefel, 2.5, 30, 500),
        part(g.cigar, 1e-26, 40, 100),
        part(g.elliptic, 1e-6, 50, 400),
        part(g.schaffer_6, 5e-4, 60, 200),
    ),
}
FORMS: dict[int, Form] = {**SIMPLE, **HYBRIDS, **COMPOSITIONS}
OPTIMA = (300, 400, 600, 800, 900, 1800, 2000, 2200, 2300, 2400, 2600, 2700)

BENCHMARKS = tuple(
    ContestFunction(2022, number, form, optimum).benchmark(
        (10, 20) if number in HYBRIDS else (2, 10, 20)
    )
    for (number, form), optimum in zip(FORMS.items(), OPTIMA, strict=True)
)
