"""CMA-ES with active updates, restarted with twice the population (IPOP), for a whole stack.

Equation numbers are those of N. Hansen, "The CMA evolution strategy: a tutorial", 2016,
https://arxiv.org/abs/1604.00772. The restarts are those of A. Auger and N. Hansen, "A restart CMA
evolution strategy with increasing population size", IEEE Congress on Evolutionary Computation,
2005, 1769-1776. https://doi.org/10.1109/CEC.2005.1554902
"""

from dataclasses import dataclass
from functools import lru_cache
from math import log, sqrt
from typing import NamedTuple

import numpy as np

from ..core.algorithm import Algorithm, Footprint, parameter
from ..core.arena import Arena, Array, Integers, Mask
from ..core.arrays import pick, squared_norm
from ..core.padding import pad

LARGEST_POPULATION = 4096  # restarts stop doubling here, so that memory stays bounded
WALL = 0.5  # the share of the population that a sample drops for one deviation beyond every wall


class Rates(NamedTuple):
    """The default strategy parameters for one dimension and population size."""

    weights: Array
    mu: int
    mu_eff: float
    c_sigma: float
    d_sigma: float
    c_c: float
    c_1: float
    c_mu: float


@lru_cache(maxsize=256)
def rates_of(n: int, members: int) -> Rates:
    raw, mu = log((members + 1) / 2) - np.log(np.arange(1, members + 1)), members // 2  # eq. 49
    good, bad = raw[:mu], raw[mu:]
    mu_eff, mu_eff_bad = good.sum() ** 2 / (good @ good), bad.sum() ** 2 / (bad @ bad)
    c_sigma = (mu_eff + 2) / (n + mu_eff + 5)  # eq. 55
    d_sigma = 1 + 2 * max(0, sqrt(max(mu_eff - 1, 0) / (n + 1)) - 1) + c_sigma
    c_c = (4 + mu_eff / n) / (n + 4 + 2 * mu_eff / n)  # eq. 56
    c_1 = 2 / ((n + 1.3) ** 2 + mu_eff)  # eq. 57
    c_mu = min(1 - c_1, 2 * (0.25 + mu_eff - 2 + 1 / mu_eff) / ((n + 2) ** 2 + mu_eff))  # eq. 58
    limits = 1 + c_1 / c_mu, 1 + 2 * mu_eff_bad / (mu_eff + 2), (1 - c_1 - c_mu) / (n * c_mu)
    weights = np.concatenate([good / good.sum(), min(limits) * bad / -bad.sum()])  # eq. 50-53
    return Rates(weights, mu, mu_eff, c_sigma, d_sigma, c_c, c_1, c_mu)


@dataclass
class Distribution:
    """Each run's search distribution, in the unit cube of the n coordinates that are not fixed."""

    mean: Array  # m, (runs, n)
    sigma: Array
    covariance: Array  # C, (runs, n, n)
    axes: Array  # B, the eigenvectors of C in columns
    lengths: Array  # D, the roots of its eigenvalues
    sigma_path: Array  # p_sigma
    path: Array  # p_c
    members: Integers  # lambda
    generation: Integers  # since the last restart
    records: Array  # (runs, 2): the lowest best and the lowest median since then
    stalled: Integers  # generations since either fell


@dataclass(frozen=True)
class IPOPCMAES(Algorithm):
    """CMA-ES, restarted with twice the population whenever it converges. All seeds run at once.

    >>> from formicary import minimize
    >>> minimize(lambda x: x @ x, [(-3, 5)] * 2, "ipop-cma-es", evaluations=300).fun < 0.01
    True
    """

    sigma: float = parameter(0.3, "first step, as a share of the box width", low=1e-12)
    members: int | None = parameter(
        None, "first population size; unset: 4 + 3 ln D", low=4, high=LARGEST_POPULATION
    )

    def start(self, arena: Arena) -> Distribution:
        runs, n = arena.runs, len(_free(arena))
        search = Distribution(
            mean=np.empty((runs, n)),
            sigma=np.empty(runs),
            covariance=np.empty((runs, n, n)),
            axes=np.empty((runs, n, n)),
            lengths=np.empty((runs, n)),
            sigma_path=np.empty((runs, n)),
            path=np.empty((runs, n)),
            members=np.full(runs, self.footprint(n).batch),
            generation=np.zeros(runs, dtype=np.intp),
            records=np.empty((runs, 2)),
            stalled=np.zeros(runs, dtype=np.intp),
        )
        self.restart(search, arena, np.ones(runs, dtype=bool))
        return search

    def step(self, search: Distribution, arena: Arena) -> None:
        (width, present), n = pad(search.members), search.mean.shape[1]
        drawn = np.ones((arena.runs, width), dtype=bool) if present is None else present
        z = np.zeros((arena.runs, width, n))
        z[drawn] = arena.random.normal(n, where=drawn)  # eq. 38
        # Runs with one population size share their matrix products, whose rounding goes by shape.
        groups = [
            (size, np.flatnonzero(search.members == size)) for size in np.unique(search.members)
        ]
        y = np.zeros_like(z)
        for size, runs in groups:
            stretched = z[runs, :size] * search.lengths[runs, None]
            y[runs, :size] = stretched @ search.axes[runs].mT  # eq. 39
        x = search.mean[:, None] + search.sigma[:, None, None] * y  # eq. 40
        inside = x.clip(0, 1) if arena.bounded else x
        values = arena.evaluate(_in_box(inside, arena), present)

        converged = np.zeros(arena.runs, dtype=bool)
        for size, runs in groups:
            order = ranking(search, runs, values[runs, :size], (x - inside)[runs, :size])
            adapt(search, runs, pick(z[runs, :size], order), pick(y[runs, :size], order))
            converged[runs] = has_converged(search, runs, np.sort(values[runs, :size]))
        if converged.any():
            search.members[converged] = np.minimum(2 * search.members, LARGEST_POPULATION)[
                converged
            ]
            self.restart(search, arena, converged)

    def restart(self, search: Distribution, arena: Arena, runs: Mask) -> None:
        n = search.mean.shape[1]
        search.mean[runs], search.sigma[runs] = arena.random.uniform(n, where=runs), self.sigma
        search.covariance[runs] = search.axes[runs] = np.eye(n)
        search.lengths[runs], search.records[runs] = 1, np.inf
        search.sigma_path[runs] = search.path[runs] = 0
        search.generation[runs] = search.stalled[runs] = 0

    def footprint(self, dimension: int) -> Footprint:
        members = self.members or 4 + int(3 * log(max(dimension, 2)))
        return Footprint(members, floats=dimension**2, effort=12)


def ranking(search: Distribution, runs: Integers, values: Array, beyond: Array) -> Integers:
    """The samples from best to worst. `beyond` is how far each lies outside hard bounds.

    Such a sample has the value at the wall, and loses places by its distance in standard
    deviations. Mirroring at the walls would bend a narrow valley, and double the time to follow it.
    """
    order = values.argsort(1, kind="stable")
    if not beyond.any():
        return order
    variances = search.sigma[runs, None] ** 2 * search.covariance[runs].diagonal(0, 1, 2)
    lost = WALL * values.shape[1] * (beyond * beyond / variances[:, None]).mean(-1)
    return (order.argsort(1) + lost).argsort(1, kind="stable")


def adapt(search: Distribution, runs: Integers, z: Array, y: Array) -> None:
    """One generation's update of these runs, from their samples z and steps y, the best first."""
    members, n = y.shape[1:]
    weights, mu, mu_eff, c_sigma, d_sigma, c_c, c_1, c_mu = rates_of(n, members)
    search.generation[runs] = generation = search.generation[runs] + 1

    step, whitened = weights[:mu] @ y[:, :mu], weights[:mu] @ z[:, :mu]  # eq. 41
    search.mean[runs] += search.sigma[runs, None] * step  # eq. 42
    whitened = (search.axes[runs] @ whitened[..., None])[..., 0]
    sigma_path = (1 - c_sigma) * search.sigma_path[runs]
    sigma_path += sqrt(c_sigma * (2 - c_sigma) * mu_eff) * whitened  # eq. 43
    length = np.sqrt(squared_norm(sigma_path))
    expected = sqrt(n) * (1 - 1 / (4 * n) + 1 / (21 * n * n))  # of a standard normal vector
    growth = c_sigma / d_sigma * (length / expected - 1)
    search.sigma[runs] *= np.exp(np.minimum(growth, 1))  # eq. 44

    warmed_up = np.sqrt(1 - np.exp(2 * generation * log(1 - c_sigma)))
    steady = length / warmed_up < (1.4 + 2 / (n + 1)) * expected  # h_sigma
    path = (1 - c_c) * search.path[runs]
    path += steady[:, None] * sqrt(c_c * (2 - c_c) * mu_eff) * step  # eq. 45
    scaled = weights * np.where(weights >= 0, 1, n / squared_norm(z))  # eq. 46
    kept = 1 + c_1 * ~steady * c_c * (2 - c_c) - c_1 - c_mu * weights.sum()
    search.covariance[runs] = (  # eq. 47
        kept[:, None, None] * search.covariance[runs]
        + c_1 * path[:, :, None] * path[:, None, :]
        + c_mu * (scaled[..., None] * y).mT @ y
    )
    search.sigma_path[runs], search.path[runs] = sigma_path, path

    # C changes slowly, so it is decomposed only every few generations in many dimensions.
    due = runs[generation % max(int(0.5 / (n * (c_1 + c_mu))), 1) == 0]
    if len(due):
        variances, search.axes[due] = np.linalg.eigh(np.nan_to_num(search.covariance[due]))
        search.lengths[due] = np.sqrt(np.maximum(variances, 1e-300))


def has_converged(search: Distribution, runs: Integers, values: Array) -> Mask:
    """Should these runs restart? `values` are sorted. No test depends on their unit."""
    members, n = values.shape[1], search.mean.shape[1]
    now, records = values[:, (0, members // 2)], search.records[runs]
    rounding = 1e-13 * np.abs(now)
    search.stalled[runs] = stalled = np.where(
        (now < records - rounding).any(1), 0, search.stalled[runs] + 1
    )
    search.records[runs] = np.minimum(records, now)
    flat = ~(now[:, 1] - now[:, 0] > rounding[:, 0])
    widest, narrowest = search.lengths[runs].max(1), search.lengths[runs].min(1)
    reach = search.sigma[runs] * widest
    return (
        (flat & (stalled > 10 + 30 * n / members))
        | (stalled > 100 + 100 * n**1.5 / members)
        | ~((reach > 1e-16) & (reach < 1e100))
        | (widest > 1e7 * narrowest)
    )


def _free(arena: Arena) -> Integers:
    """The coordinates that can vary; the first, if none can."""
    free = np.flatnonzero(arena.upper > arena.lower)
    return free if len(free) else np.zeros(1, dtype=np.intp)


def _in_box(x: Array, arena: Arena) -> Array:
    """Points of the unit cube as points of the box."""
    if x.shape[-1] < arena.dimension:
        x, shares = np.zeros((*x.shape[:2], arena.dimension)), x
        x[..., _free(arena)] = shares
    return arena.clip(arena.lower + x * (arena.upper - arena.lower))
