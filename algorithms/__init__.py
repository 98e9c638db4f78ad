"""The built-in methods, by the names that jobs use."""

from .acor import ACOR
from .algorithm import Algorithm, Footprint, ParameterError, parameter
from .araco import ARACO
from .arena import Arena
from .bee_colony import BeeColony
from .cma_es import CMAES
from .dasa import DASA, DASAElitistPath, DASAElitistStep, DASAGreedy
from .de import DE
from .ga import GA
from .gaco import GACO
from .lifecycle import LifeCycle
from .one_plus_one import OnePlusOne
from .psaco import PSACO
from .pso import PSO
from .raco import RACO
from .random_search import RandomSearch
from .saco import SimpleACO
from .sequential import PlainFunction, Sequential

ALGORITHMS: dict[str, type[Algorithm]] = {
    "araco": ARACO,
    "raco": RACO,
    "psaco": PSACO,
    "gaco": GACO,
    "lifecycle": LifeCycle,
    "dasa": DASA,
    "dasa-a": DASAElitistPath,
    "dasa-b": DASAElitistStep,
    "dasa-c": DASAGreedy,
    "pso": PSO,
    "saco": SimpleACO,
    "ga": GA,
    "acor": ACOR,
    "de": DE,
    "abc": BeeColony,
    "one-plus-one": OnePlusOne,
    "cma-es": CMAES,
    "random": RandomSearch,
}

__all__ = [
    "ALGORITHMS",
    "Algorithm",
    "Arena",
    "Footprint",
    "ParameterError",
    "PlainFunction",
    "Sequential",
    "parameter",
]
