"""CMA-ES with IPOP restarts. The updates are those of Hansen's `cma` package.

A. Auger and N. Hansen, "A restart CMA evolution strategy with increasing population size", IEEE
Congress on Evolutionary Computation, 2005, 1769-1776. https://doi.org/10.1109/CEC.2005.1554902
"""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from math import log
from typing import Any

import numpy as np

from ..core.algorithm import Footprint, parameter
from ..core.arena import Array
from ..core.sequential import Objective, Sequential

LARGEST_POPULATION = 4096  # restarts stop doubling here, so that memory stays bounded
WORST = 1e300  # `cma` expects finite values


@dataclass(frozen=True)
class CMAES(Sequential):
    """The `cma` package's CMA-ES, restarted with twice the population whenever it converges.

    >>> from formicary import minimize
    >>> minimize(lambda x: x @ x, [(-3, 5)] * 2, "cma-es", evaluations=200).fun < 0.01
    True
    """

    sigma: float = parameter(0.3, "first step, as a share of the box width", low=1e-12)
    members: int | None = parameter(
        None, "first population size; unset: 4 + 3 ln D", low=3, high=LARGEST_POPULATION
    )

    def search(
        self, objective: Objective, box: Array, budget: int | None, rng: np.random.Generator
    ) -> Iterator[None]:
        lower, width = box[:, 0], box[:, 1] - box[:, 0]
        free = np.flatnonzero(width)
        members = self.footprint(len(box)).batch
        while True:
            # `cma` searches the unit cube of the coordinates that are not fixed. It needs at
            # least two, so a 1-D problem gets a second one that is ignored.
            strategy = self.strategy(max(len(free), 2), members, objective.bounded, rng)
            converged = False
            while not converged:
                with warnings.catch_warnings(action="ignore"):
                    asked = strategy.ask()
                shares = np.zeros((members, len(box)))
                shares[:, free] = np.array(asked)[:, : len(free)]
                values = np.minimum(objective(lower + shares * width), WORST)
                with warnings.catch_warnings(action="ignore"):
                    strategy.tell(asked, values.tolist())
                    converged = bool(strategy.stop())
                yield
            members = min(2 * members, LARGEST_POPULATION)  # IPOP: restart with twice as many

    def footprint(self, dimension: int) -> Footprint:
        members = self.members or 4 + int(3 * log(max(dimension, 2)))
        return Footprint(members, floats=dimension**2, effort=15)

    def strategy(self, size: int, members: int, bounded: bool, rng: np.random.Generator) -> Any:
        options: dict[str, Any] = {
            "popsize": members,
            "bounds": [0, 1] if bounded else [None, None],
            "randn": lambda *shape: rng.standard_normal(shape),
            "seed": np.nan,  # leaves NumPy's global generator alone
            "tolfun": 1e-13,  # the defaults would restart short of the usual targets
            "tolfunhist": 1e-14,
            "tolx": 1e-15,
            "tolfacupx": np.inf,  # a far optimum needs a large step
            "verbose": -9,
            "signals_filename": "",  # or `cma` reads options from the working directory
        }
        with warnings.catch_warnings(action="ignore"):
            import cma

            return cma.CMAEvolutionStrategy(rng.random(size), self.sigma, options)
