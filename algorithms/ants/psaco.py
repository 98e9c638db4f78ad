"""PSACO: a particle swarm with ants. Equations 2 to 4 are in baselines/pso.py.

P. S. Shelokar, P. Siarry, V. K. Jayaraman and B. D. Kulkarni, "Particle swarm and ant colony
algorithms hybridized for improved continuous optimization", Applied Mathematics and Computation
188, 2007, 129-142. https://doi.org/10.1016/j.amc.2006.09.098
"""

from dataclasses import dataclass

from ..baselines.pso import PSO, Swarm
from ..core.algorithm import Footprint, parameter
from ..core.arena import Arena
from ..core.arrays import keep_better, spread


@dataclass(frozen=True)
class PSACO(PSO):
    """A particle swarm in which each particle has an ant that searches around the leader.

    >>> from formicary import minimize
    >>> minimize(lambda x: x @ x, [(-3, 5)] * 2, "psaco", evaluations=600).fun < 0.01
    True
    """

    sigma: float = parameter(1.0, "first spread of the ants, in the problem's units", low=0)
    sigma_min: float = parameter(1e-3, "least spread of the ants", low=0)
    decay: float | None = parameter(
        None,
        "factor on sigma each iteration, d; unset: 1 - 60/T within [0.9, 0.997]",
        low=0,
        high=1,
    )

    def step(self, swarm: Swarm, arena: Arena) -> None:
        self.fly(swarm, arena)  # eq. 2 to 4
        values = arena.evaluate(swarm.x)

        g = spread(swarm.leader, self.particles)
        sigma = self.trail_width(arena.iteration, swarm.horizon)
        ants = arena.clip(g + sigma * arena.random.normal(self.particles, arena.dimension))  # eq. 5
        keep_better(swarm.x, values, ants, arena.evaluate(ants))  # a better ant moves its particle
        self.remember(swarm, values)

    def footprint(self, dimension: int) -> Footprint:
        return Footprint(self.particles, batches=2)

    def trail_width(self, iteration: int, horizon: int) -> float:
        """The ants' sigma: it falls by the factor d each iteration, down to `sigma_min`."""
        decay = self.decay
        if decay is None:
            decay = min(max(1 - 60 / horizon, 0.9), 0.997)
        return max(self.sigma * decay ** (iteration - 1), self.sigma_min)
