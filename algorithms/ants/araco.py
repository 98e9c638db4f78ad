"""ARACO: RACO with a box that accelerates and reopens. Equations 1 to 12 are in raco.py.

J. G. de Freitas and K. Yamanaka, "An accelerated and robust algorithm for ant colony optimization
in continuous functions", Journal of the Brazilian Computer Society, 2021.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..core.algorithm import parameter
from ..core.arena import Arena, Array, Integers, Mask
from .raco import RACO, Domain

WIDEST_EXPANSION = 2.0**20  # a cap on e, so that a long, stuck run keeps a finite box


@dataclass
class RestlessDomain(Domain):
    best_step: Array  # H: the grid step at which the best was found, (runs, D)
    expansion: Array  # e
    anchor: Array  # A: the best value at the last gain of 10%, (runs,)
    stagnant: Integers  # s: iterations since then


@dataclass(frozen=True)
class ARACO(RACO):
    """RACO with a box that accelerates, and that reopens around the best point when stuck.

    >>> from formicary import minimize
    >>> minimize(lambda x: x @ x, [(-3, 5)] * 2, "araco", evaluations=3000).fun < 0.2
    True
    """

    max_growth: float = parameter(1.75, "ceiling of Δ1 as it accelerates", low=0)
    max_shrink: float = parameter(0.15, "ceiling of Δ2 as it accelerates", low=0, high=0.5)
    expand_after: int = parameter(30, "iterations without a 10% gain before expanding", low=1)
    expand: Literal["all", "one"] = parameter("all", 'variables re-boxed; "one" is as printed')

    def start(self, arena: Arena) -> RestlessDomain:
        return RestlessDomain(
            **vars(super().start(arena)),
            best_step=np.ones((arena.runs, arena.dimension)),
            expansion=np.ones((arena.runs, arena.dimension)),
            anchor=np.full(arena.runs, np.inf),
            stagnant=np.zeros(arena.runs, dtype=np.intp),
        )

    def step(self, domain: Domain, arena: Arena) -> None:
        assert isinstance(domain, RestlessDomain)
        peak, gained = self.search_grid(domain, arena)  # eq. 1 to 5, and 12
        self.note_progress(domain, gained)
        self.adjust_box(domain, peak, arena)  # eq. 6 to 11
        self.accelerate(domain, peak)
        self.refine(domain)
        self.escape(domain, arena)  # eq. 13, 14

    def note_progress(self, domain: RestlessDomain, gained: Mask) -> None:
        """Note the grid step of a new best, and count the iterations since a gain of 10%."""
        domain.best_step[gained] = domain.grid_step[gained].clip(0.1, 1)
        leapt = gained & (domain.best_f <= 0.9 * domain.anchor)
        domain.anchor[leapt] = domain.best_f[leapt]
        domain.expansion[leapt] = 1
        domain.stagnant = np.where(leapt, 0, domain.stagnant + 1)

    def accelerate(self, domain: RestlessDomain, peak: Integers) -> None:
        """Raise Δ1 while a peak stays at an edge, and Δ2 while it stays inside."""
        low, high = self.edges(domain, peak)
        last = domain.divisions[:, None]
        at_end = (peak == 0) | (peak == last)
        central = np.abs(peak + 1 - (last + 1) / 2) <= 1
        growth = np.minimum(domain.growth + np.where(at_end, 0.25, 0.025), self.max_growth)
        shrink = np.minimum(domain.shrink + np.where(central, 0.05, 0.005), self.max_shrink)
        domain.growth = np.where(low | high, growth, self.growth)
        domain.shrink = np.where(low | high, self.shrink, shrink)

    def escape(self, domain: RestlessDomain, arena: Arena) -> None:
        """Reopen the box around the best point, wider each time for the narrowest variable."""
        stuck = domain.stagnant >= self.expand_after
        if not stuck.any():
            return
        scale = domain.best_step * domain.expansion
        free = np.where(arena.upper > arena.lower, scale, np.inf)
        narrowest = stuck[:, None] & (np.arange(arena.dimension) == free.argmin(1)[:, None])
        reopened = narrowest if self.expand == "one" else stuck[:, None]
        reach = domain.divisions[:, None] / 2 * self.growth * scale  # eq. 13, 14
        domain.lower = arena.clip(np.where(reopened, domain.best - reach, domain.lower))
        domain.upper = arena.clip(np.where(reopened, domain.best + reach, domain.upper))
        domain.expansion[narrowest] = np.minimum(2 * domain.expansion[narrowest], WIDEST_EXPANSION)
        domain.growth[stuck], domain.shrink[stuck] = self.growth, self.shrink
        domain.stagnant[stuck] = 0
