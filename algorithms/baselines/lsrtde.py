"""L-SRTDE: differential evolution whose F and greed follow its rate of success.

V. Stanovov and E. Semenkin, "Success rate-based adaptive differential evolution L-SRTDE for CEC
2024 competition", IEEE Congress on Evolutionary Computation, 2024.

This follows the authors' program, but makes all of a generation's trials before it evaluates any.
docs/rivals.md lists the differences.
"""

from dataclasses import dataclass

import numpy as np

from ..core.algorithm import Algorithm, Footprint, parameter
from ..core.arena import Arena, Array, Integers, Mask
from ..core.arrays import pick, scaled_difference, store_rows, true_columns
from .adaptive_de import (
    LEAST_MEMBERS,
    Shrinking,
    crossed,
    gain_weights,
    lehmer_mean,
    other_than,
    other_than_both,
    planned_size,
    share_spent,
    shrinking_footprint,
    write_slot,
)

RANK_PRESSURE = 3.0


@dataclass
class Populations(Shrinking):
    newest: Array  # (runs, N, D): a ring of the latest successes
    newest_f: Array
    position: Integers  # where the ring is written next
    top: Array  # (runs, N, D): the best points so far, the best first
    top_f: Array
    memory_cr: Array  # (runs, H)
    slot: Integers  # the next to be written
    success_rate: Array


@dataclass(frozen=True)
class LSRTDE(Algorithm):
    """L-SRTDE: DE on the newest and the best points, steered by its rate of success.

    >>> from formicary import minimize
    >>> minimize(lambda x: x @ x, [(-3, 5)] * 2, "lsrtde", evaluations=1000).fun < 1e-6
    True
    """

    members: int | None = parameter(
        None, "first population size; unset: 20 D", low=LEAST_MEMBERS, high=100_000
    )
    memory: int = parameter(5, "slots for successful CR, H", low=1, high=100_000)

    needs_budget = True

    def start(self, arena: Arena) -> Populations:
        size = self.first_size(arena.dimension)
        x = arena.sample(size)
        values = arena.evaluate(x)
        order = values.argsort(1)
        return Populations(
            first_size=size,
            spent=size,
            newest=pick(x, order),
            newest_f=pick(values, order),
            position=np.zeros(arena.runs, np.intp),
            top=pick(x, order),
            top_f=pick(values, order),
            memory_cr=np.ones((arena.runs, self.memory)),
            slot=np.zeros(arena.runs, np.intp),
            success_rate=np.full(arena.runs, 0.5),
        )

    def step(self, state: Populations, arena: Arena) -> None:
        size, random = state.newest.shape[1], arena.random
        f, cr = draw_controls(state, arena)

        # Mutation: v = x_i + F (top_p - x_i) + F (x_r1 - top_r2)
        i = random.integers(size, size)
        p = other_than(i, leader_count(size, state.success_rate)[:, None], random.uniform(size))
        r1 = by_rank(state.newest_f, p, random.uniform(size))
        r2 = other_than_both(p, r1, size, random.uniform(size))
        x, x_f = pick(state.newest, i), pick(state.newest_f, i)
        move = scaled_difference(f, pick(state.top, p), x)
        move += scaled_difference(f, pick(state.newest, r1), pick(state.top, r2))
        trial, from_mutant = crossed(x, move, cr, arena)
        redraw_outside(trial, arena)

        # Selection: a trial that is no worse than its parent is a success.
        values = arena.evaluate(trial)
        success = values <= x_f
        state.success_rate = success.mean(1)
        taken = np.count_nonzero(from_mutant, axis=-1) / arena.dimension
        mean_cr, any_success = lehmer_mean(taken, gain_weights(x_f, values), 1), success.sum(1) > 0
        write_slot(state.memory_cr, state.slot, mean_cr, any_success, averaged=True)
        state.slot = (state.slot + any_success) % self.memory

        state.spent += size
        next_size = int(planned_size(state.first_size, share_spent(state.spent, arena)))
        renew_newest(state, trial, values, success, next_size)
        renew_top(state, trial, np.where(success, values, np.inf), next_size)

    def first_size(self, dimension: int) -> int:
        return self.members or 20 * dimension

    def footprint(self, dimension: int) -> Footprint:
        return shrinking_footprint(self.first_size(dimension))


def draw_controls(state: Populations, arena: Arena) -> tuple[Array, Array]:
    """F = normal(0.4 + 0.25 tanh(5 SR), 0.02), and CR = normal(M_CR, 0.05) clipped to [0, 1]."""
    size, random = state.newest.shape[1], arena.random
    # The authors draw F again outside [0, 1]. That is 17 deviations away, and never happens.
    f = 0.4 + 0.25 * np.tanh(5 * state.success_rate[:, None]) + 0.02 * random.normal(size)
    mean_cr = pick(state.memory_cr, random.integers(state.memory_cr.shape[1], size))
    return f, (mean_cr + 0.05 * random.normal(size)).clip(0, 1)


def leader_count(size: int, success_rate: Array) -> Integers:
    """The more trials succeed, the fewer of the top points lead."""
    return np.maximum((0.7 * size * np.exp(-7 * success_rate)).astype(np.intp), 2)


def by_rank(values: Array, taken: Integers, chance: Array) -> Integers:
    """Positions drawn with weight exp(-3 rank / N), never `taken`."""
    size, order = values.shape[1], values.argsort(1)
    decay, taken_rank = RANK_PRESSURE / size, pick(order.argsort(1), taken)
    # The ranks below k have the weight 1 - exp(-decay k) together, so a logarithm finds the rank
    # at a mark. Marks step over the weight of the taken rank.
    tail = np.exp(-decay * taken_rank)
    gap = tail * -np.expm1(-decay)
    mark = chance * (-np.expm1(-RANK_PRESSURE) - gap)
    mark += gap * (mark >= 1 - tail)
    return pick(order, np.minimum((np.log(1 - mark) / -decay).astype(np.intp), size - 1))


def redraw_outside(trial: Array, arena: Arena) -> None:
    """A coordinate beyond a bound is drawn again, uniformly between its bounds."""
    outside = arena.clip(trial) != trial
    columns = true_columns(outside)
    lower, upper = arena.lower[columns], arena.upper[columns]
    trial[outside] = lower + (upper - lower) * arena.random.uniform(where=outside)


def renew_newest(state: Populations, trial: Array, values: Array, success: Mask, size: int) -> None:
    """Successes overwrite the ring in turn, however good its members. Then the worst go."""
    old_size = success.shape[1]
    ends = state.position[:, None] + success.cumsum(1)
    places = (ends - 1) % old_size
    store_rows(state.newest, places, trial, success)
    store_rows(state.newest_f, places, values, success)
    state.position = ends[:, -1] % old_size % size
    if size < old_size:
        kept = np.sort(state.newest_f.argsort(1)[:, :size], axis=1)
        state.newest, state.newest_f = pick(state.newest, kept), pick(state.newest_f, kept)


def renew_top(state: Populations, trial: Array, values: Array, size: int) -> None:
    """The best of the old top and the trials."""
    both_f = np.concatenate((state.top_f, values), axis=1)
    kept = both_f.argsort(1)[:, :size]
    state.top = pick(np.concatenate((state.top, trial), axis=1), kept)
    state.top_f = pick(both_f, kept)
