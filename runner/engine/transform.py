"""The function that a stack's runs meet: shifted, rotated and noisy as their problem says."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...algorithms.core.arena import Array, Integers, Mask
from ...algorithms.core.arrays import squared_norm
from ...algorithms.core.streams import Streams, generator
from ..grid.problems import GridProblem

# Families of a seed's random streams. No method draws from them, so all meet the same problem.
NOISE, SHIFT, ROTATION = 1, 2, 3


class TransformedProblem:
    def __init__(self, problem: GridProblem, seeds: Sequence[int]) -> None:
        self._definition, self._benchmark = problem.definition, problem.definition.benchmark
        self._instances = (
            [replace(problem.definition, instance=seed + 1) for seed in seeds]
            if self._benchmark.instances
            else []
        )
        instances = self._instances or [problem.definition]
        known = np.array([instance.optimum for instance in instances], dtype=float)
        self.optimum: Array = np.broadcast_to(known, len(seeds)).copy()
        self._noise = Streams(seeds, NOISE) if self._benchmark.noise else None

        # A moved function is f(R (x - _new_optimum) + _old_optimum). Each is None if not needed.
        self._new_optimum = self._old_optimum = self._rotation = None
        scenario, shape = problem.scenario, (len(seeds), 1, problem.dimension)
        if scenario.moved or scenario.rotated:
            old = np.array([instance.optimum_at for instance in instances])[:, None]
            self._new_optimum = np.broadcast_to(old + np.asarray(scenario.offset or 0.0), shape)
            self._old_optimum = np.broadcast_to(old, shape) if old.any() else None
        elif scenario.offset is not None:
            self._new_optimum = np.broadcast_to(scenario.offset, shape)
        if scenario.moved:
            self._new_optimum = np.array(
                [[moved_optimum(problem.full_box, seed)] for seed in seeds]
            )
        if scenario.rotated:
            self._rotation = np.array([rotation(problem.dimension, seed) for seed in seeds])

    def place(self, x: Array) -> Array:
        """Points (runs, n, D) in the function's own coordinates."""
        if self._new_optimum is not None:
            x = x - self._new_optimum
        if self._rotation is not None:
            x = np.einsum("rnj,rij->rni", x, self._rotation)  # BLAS would not keep the bits
        if self._old_optimum is not None:
            x += self._old_optimum
        return x

    def values(self, x: Array, active: Mask | None) -> Array:
        """A built-in function's values. Those outside `active` mean nothing."""
        z = self.place(x)
        if self._instances:
            values = np.zeros(x.shape[:2])
            for run, instance in enumerate(self._instances):
                chosen = slice(None) if active is None else active[run]
                if len(points := z[run, chosen]):
                    values[run, chosen] = instance.noiseless(points)
        elif active is None or 4 * np.count_nonzero(active) > 3 * active.size:
            values = self._formula(z)
        else:
            values = np.zeros(active.shape)
            values[active] = self._formula(z[active])
        return self.with_noise(values, active)

    def with_noise(self, values: Array, active: Mask | None) -> Array:
        if self._noise is not None:
            where = np.ones(values.shape, dtype=bool) if active is None else active
            values[where] += self._benchmark.noise * self._noise.uniform(where=where)
        return values

    def keep(self, runs: Integers) -> None:
        self._new_optimum, self._old_optimum, self._rotation = (
            None if array is None else array[runs]
            for array in (self._new_optimum, self._old_optimum, self._rotation)
        )
        if self._instances:
            self._instances = [self._instances[run] for run in runs]
        if self._noise is not None:
            self._noise.keep(runs)

    def _formula(self, z: Array) -> Array:
        if not self._benchmark.box_only:
            return self._definition.noiseless(z)
        # Beyond its own box this function falls below its optimum, so it is continued upward.
        inside = z.clip(*self._benchmark.box)
        return self._definition.noiseless(inside) + squared_norm(z - inside)


def moved_optimum(box: Array, seed: int) -> Array:
    """A uniform point in the middle 80% of the box."""
    share = 0.1 + 0.8 * generator(seed, SHIFT).random(len(box))
    return box[:, 0] + share * (box[:, 1] - box[:, 0])


def rotation(dimension: int, seed: int) -> Array:
    """An orthogonal matrix, uniform among all of them."""
    q, r = np.linalg.qr(generator(seed, ROTATION).standard_normal((dimension, dimension)))
    return q * np.sign(np.diag(r))
