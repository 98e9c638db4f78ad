"""How CEC 2017 and 2022 build a function from basic ones: simple, hybrid or a composition.

Everything linear (rotation, shuffle, scale and signs) is folded into one matrix for each shift
when the data is read. An evaluation is then a shift, a product and the basic functions.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..benchmark import Array, Benchmark, Problem
from .basic import SCALES, Basic, levy_2017, lunacek, schaffer_7, total
from .data import read_numbers
from .rotation import BLOCK, as_columns, rotate

SHIFT_ROW = 100  # numbers in each row of a file of shifts
CHUNK = 16_000  # coordinates evaluated at a time, so that the work stays in the processor's cache


@dataclass(frozen=True)
class Simple:
    """One basic function of all the coordinates."""

    basic: Basic
    rotated: bool = True

    def matrices(self, rotation: Array, shift: Array) -> list[Array]:
        scales = _scales(self.basic, shift)
        if self.basic is lunacek:
            return [np.diag(scales), rotation * scales]
        return [rotation * scales if self.rotated else np.diag(scales)]

    def __call__(self, *z: Array) -> Array:
        return self.basic(*z)


class Hybrid:
    """A sum of basic functions, each of some tenths of the shuffled coordinates."""

    def __init__(self, *shares: tuple[Basic, int]) -> None:
        self.shares = shares

    def _blocks(self, dimension: int) -> list[tuple[Basic, int, int]]:
        blocks, start = [], 0
        for basic, tenths in self.shares:
            stop = start + tenths * dimension // 10
            blocks.append((basic, start, stop))
            start = stop
        return blocks

    def matrices(self, shuffled: Array, shift: Array) -> list[Array]:
        rows = []
        for basic, start, stop in self._blocks(len(shift)):
            size = stop - start
            # The organisers' code gives Schaffer's F7 the first coordinates, not its own.
            block = shuffled[:size] if basic is schaffer_7 else shuffled[start:stop]
            rows.append(_scales(basic, shift[:size])[:, None] * block)
        return [np.concatenate(rows)]

    def __call__(self, z: Array) -> Array:
        values = np.zeros(z.shape[1])
        for basic, start, stop in self._blocks(len(z)):
            values += basic(z[start:stop])
        return values


def _scales(basic: Basic, shift: Array) -> Array:
    signs = np.where(shift < 0, -1.0, 1.0) if basic is lunacek else np.ones(len(shift))
    return SCALES.get(basic, 1.0) * signs


class Part(NamedTuple):
    """One function of a composition, with the reports' lambda (height), sigma (width) and bias."""

    form: Simple | Hybrid
    height: float
    width: float
    bias: float


def part(form: Basic, height: float, width: float, bias: float) -> Part:
    return Part(form if isinstance(form, Simple | Hybrid) else Simple(form), height, width, bias)


class Composition:
    """A weighted mean of functions, each of which prevails near its own shift."""

    def __init__(self, *parts: Part) -> None:
        self.forms = [part.form for part in parts]
        self.heights, self.widths, self.biases = np.array([part[1:] for part in parts]).T[..., None]

    def __call__(self, z: Array, offsets: Array) -> Array:
        values = np.array([form(own) for form, own in zip(self.forms, z, strict=True)])
        # The floor gives the organisers' weight of 1e99 to a point that lies on a shift.
        q = np.maximum(np.einsum("kij,kij->kj", offsets, offsets), 1e-198)
        weights = np.exp(q / (-2.0 * z.shape[1] * self.widths**2)) / np.sqrt(q)
        weights += total(weights) == 0.0  # far from every shift, all count alike
        weights /= total(weights)
        return total(weights * (self.heights * values + self.biases))


Form = Simple | Hybrid | Composition


@dataclass(frozen=True)
class ContestFunction:
    """One numbered function of a contest: its formula, and the reading of its data."""

    year: int
    number: int
    form: Form
    optimum: float

    def benchmark(self, dimensions: tuple[int, ...]) -> Benchmark:
        name = f"cec{self.year}_f{self.number}"
        return Benchmark(
            name, self, (-100, 100), self.optimum, self.optimum_at, data=self.read,
            dimensions=dimensions,
        )  # fmt: skip

    @cached_property
    def _forms(self) -> list[Simple | Hybrid]:
        return self.form.forms if isinstance(self.form, Composition) else [self.form]

    def read(self, dimension: int) -> tuple[Array, Array]:
        """The shifts, of shape (K, D), and the matrices that follow them, of shape (K, D, D)."""
        count, stem = len(self._forms), f"{self.number}_D{dimension}.txt"
        shifts = read_numbers(self.year, f"shift_data_{self.number}.txt", count * SHIFT_ROW)
        shifts = shifts.reshape(count, SHIFT_ROW)[:, :dimension].copy()
        rotations = read_numbers(self.year, f"M_{stem}", count * dimension**2)
        rotations = rotations.reshape(count, dimension, dimension)
        if isinstance(self._forms[0], Hybrid):
            orders = read_numbers(self.year, f"shuffle_data_{stem}", count * dimension)
            rows = orders.astype(int).reshape(count, dimension, 1) - 1
            rotations = np.take_along_axis(rotations, rows, axis=1)
        matrices = [
            matrix
            for form, rotation, shift in zip(self._forms, rotations, shifts, strict=True)
            for matrix in form.matrices(rotation, shift)
        ]
        return shifts, np.array(matrices)

    def optimum_at(self, problem: Problem) -> Array:
        shifts, matrices = problem.data
        if self.form == Simple(levy_2017):
            return shifts[0] + np.linalg.solve(matrices[0], np.ones(problem.dimension))
        return shifts[0]

    def __call__(self, x: Array, shifts: Array, matrices: Array) -> Array:
        points = x.reshape(-1, x.shape[-1])
        values = np.empty(len(points))
        step = CHUNK // x.shape[-1] // BLOCK * BLOCK
        for start in range(0, len(points), step):
            chunk = points[start : start + step]
            offsets = as_columns(chunk) - shifts[:, :, None]
            z = rotate(matrices, offsets)
            found = self.form(z, offsets) if isinstance(self.form, Composition) else self.form(*z)
            values[start : start + step] = found[: len(chunk)]
        values += self.optimum
        return values.reshape(x.shape[:-1])
