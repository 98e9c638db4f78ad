"""Decides whether a name means a built-in or an installed plug-in.

A plug-in keeps its name when a later Formicary adds a built-in of that name, so that an upgrade
never changes what a job runs. `formicary/NAME` always means the built-in.
"""

from collections.abc import Iterable, Iterator

from ...algorithms import ALGORITHMS
from ...functions import CATALOGUE, SUITES
from ..job.model import Job
from ..job.names import ALGORITHM_GROUP, FUNCTION_GROUP, find, installed

BUILT_IN = "formicary/"

# The names of the first release, which no plug-in could ever take. Never add to them.
_FIRST_METHODS = """
    araco raco psaco gaco lifecycle dasa dasa-a dasa-b dasa-c pso saco ga acor de abc
    one-plus-one cma-es random
"""
_FIRST_FUNCTIONS = """
    sphere ellipsoid cigar tablet rosenbrock zakharov schwefel_2_21 schwefel_2_22 schwefel_1_2
    step different_powers noisy_quartic rastrigin ackley griewank schwefel_2_26 salomon
    penalized_1 penalized_2 michalewicz fletcher_powell styblinski_tang levy levy_araco
    rastrigin_18 six_hump_camel branin goldstein_price beale easom dekkers_aarts shubert hansen
    de_jong_max martin_gaddy schaffer eason_fenton b2 bohachevsky wood powell_quartic kowalik
    hartmann_3 hartmann_6 shekel_5 shekel_7 shekel_10 cec2008_f1 cec2008_f2 cec2008_f3
    cec2008_f4 cec2008_f5 cec2008_f6 cec2019_f1 cec2019_f2 cec2019_f3 cec2019_f4 cec2019_f5
    cec2019_f6 cec2019_f7 cec2019_f8 cec2019_f9 cec2019_f10 cec2019_plain_f1 cec2019_plain_f2
    cec2019_plain_f3 cec2019_plain_f4 cec2019_plain_f5 cec2019_plain_f6 cec2019_plain_f7
    cec2019_plain_f8 cec2019_plain_f9 cec2019_plain_f10 bbob_f1 bbob_f2 bbob_f3 bbob_f4 bbob_f5
    bbob_f6 bbob_f7 bbob_f8 bbob_f9 bbob_f10 bbob_f11 bbob_f12 bbob_f13 bbob_f14 bbob_f15
    bbob_f16 bbob_f17 bbob_f18 bbob_f19 bbob_f20 bbob_f21 bbob_f22 bbob_f23 bbob_f24 bbob
    cec2008 cec2019 cec2019_plain araco psaco gaco dasa lifecycle
"""
_RESERVED = {ALGORITHM_GROUP: _FIRST_METHODS.split(), FUNCTION_GROUP: _FIRST_FUNCTIONS.split()}


def plugin(name: str, group: str) -> tuple[str, str] | None:
    """The plug-in that this name means, if any: its own name, and its "module:attribute"."""
    if find(name, _RESERVED[group]) or not (found := find(name, installed(group))):
        return None
    return found, installed(group)[found]


def built_in(name: str, known: Iterable[str]) -> str | None:
    return find(name.removeprefix(BUILT_IN), known)


def notes_on(job: Job) -> Iterator[str]:
    """Say where a job's name means a plug-in, though a built-in has it too."""
    for entries, group, ours in (
        (job.algorithms, ALGORITHM_GROUP, list(ALGORITHMS)),
        (job.functions, FUNCTION_GROUP, [*CATALOGUE, *SUITES]),
    ):
        for name in dict.fromkeys(e.name for e in entries if isinstance(e.name, str)):
            if (found := plugin(name, group)) and (hidden := find(name, ours)):
                advice = f"for the built-in, write {BUILT_IN}{hidden}"
                yield f"{name} is the plug-in {found[1]}; {advice}"
