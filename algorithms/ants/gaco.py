"""Guided ACO, and three variants that are not in the paper.

G. Garai, S. Debbarman and T. Biswas, "An efficient ant colony optimization algorithm for function
optimization".
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..core.algorithm import Algorithm, Footprint, parameter, population
from ..core.arena import Arena, Array, Mask
from ..core.arrays import best_of, keep_better, pick, spread


@dataclass
class Stage:
    lower: Array  # (runs, D)
    upper: Array
    elite: Array
    elite_f: Array
    votes: Mask  # (runs, I_k, D): is an iteration's best ant in a coordinate's upper half?
    vote_f: Array


@dataclass(frozen=True)
class GACO(Algorithm):
    """Uniform ants in a box that shrinks toward the quadrant with most pheromone.

    >>> from formicary import minimize
    >>> minimize(lambda x: x @ x, [(-3, 5)] * 2, "gaco", evaluations=2000).fun < 0.1
    True
    """

    leaves_box = False

    ants: int = population(50, "points in one iteration, mu")
    stage_length: int = parameter(5, "iterations before the box shrinks, I_k", low=1, high=1000)
    reduction: float = parameter(0.25, "share of each side cut after a stage, u", low=0, high=1)
    variant: Literal["literal", "centred", "sweep", "diagonal"] = parameter(
        "literal", 'only "literal" is the paper\'s; "diagonal" demonstrates an artefact'
    )
    single_precision: bool = parameter(False, "round coordinates to 32-bit floats")

    def start(self, arena: Arena) -> Stage:
        shape = (arena.runs, arena.dimension)
        return Stage(
            lower=np.full(shape, arena.lower),
            upper=np.full(shape, arena.upper),
            elite=np.full(shape, arena.lower),
            elite_f=np.full(arena.runs, np.inf),
            votes=np.zeros((arena.runs, self.stage_length, arena.dimension), dtype=bool),
            vote_f=np.zeros((arena.runs, self.stage_length)),
        )

    def step(self, stage: Stage, arena: Arena) -> None:
        turn = (arena.iteration - 1) % self.stage_length
        if self.variant == "sweep" and arena.iteration > 1:
            self.sweep(stage, arena)
        else:
            best, stage.vote_f[:, turn] = self.try_ants(stage, self.scatter(stage, arena), arena)
            # Of the 2^D quadrants (eq. 3), the best ant's gains 1/D of pheromone (eq. 4). All
            # deposits are equal, so they are stored as votes, and other quadrants not at all.
            stage.votes[:, turn] = best >= (stage.lower + stage.upper) / 2
        if turn == self.stage_length - 1:
            self.shrink(stage, arena)

    def footprint(self, dimension: int) -> Footprint:
        return Footprint(self.ants, dimension if self.variant == "sweep" else 1, effort=0.7)

    def scatter(self, stage: Stage, arena: Arena) -> Array:
        """Uniform ants in the stage's box."""
        freedoms = 1 if self.variant == "diagonal" else arena.dimension
        ants = arena.random.uniform(self.ants, freedoms) * (stage.upper - stage.lower)[:, None]
        ants += stage.lower[:, None]
        return self.rounded(ants)

    def sweep(self, stage: Stage, arena: Arena) -> None:
        """Vary one coordinate of the elite at a time."""
        for column in range(arena.dimension):
            low, high = stage.lower[:, column, None], stage.upper[:, column, None]
            ants = spread(stage.elite, self.ants)
            ants[..., column] = self.rounded(low + arena.random.uniform(self.ants) * (high - low))
            self.try_ants(stage, ants, arena)

    def rounded(self, x: Array) -> Array:
        return x.astype(np.float32).astype(float) if self.single_precision else x

    def try_ants(self, stage: Stage, ants: Array, arena: Arena) -> tuple[Array, Array]:
        ants = arena.clip(ants)
        best, best_f = best_of(ants, arena.evaluate(ants))
        keep_better(stage.elite, stage.elite_f, best, best_f)
        return best, best_f

    def shrink(self, stage: Stage, arena: Arena) -> None:
        """End a stage: cut the share u off each side, away from the winning quadrant."""
        width = (1 - self.reduction) * (stage.upper - stage.lower)
        if self.variant in ("centred", "sweep"):
            stage.lower = np.clip(stage.elite - width / 2, arena.lower, arena.upper - width)
            stage.upper = stage.lower + width
        else:
            high_side = winning_quadrant(stage.votes, stage.vote_f)
            stage.lower, stage.upper = (
                np.where(high_side, stage.upper - width, stage.lower),
                np.where(high_side, stage.upper, stage.lower + width),
            )


def winning_quadrant(votes: Mask, values: Array) -> Mask:
    """The quadrant with most votes (eq. 4); in a tie, the one that holds the best voter."""
    by_value = pick(votes, values.argsort(1, kind="stable"))
    pheromone = (by_value[:, :, None] == by_value[:, None]).all(-1).sum(-1)
    return pick(by_value, pheromone.argmax(1))
