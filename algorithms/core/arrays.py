"""Small operations on stacked arrays. Each treats every run on its own, to the bit."""

from functools import cache, lru_cache
from math import prod
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from .arena import Array, Integers, Mask

Item = TypeVar("Item", bound=np.generic)


def pick(items: NDArray[Item], index: Integers, axis: int = 1) -> NDArray[Item]:
    """`items[run, index[run, ...]]` for every run; with `axis=2`, for every run and group."""
    first, flat_shape = _layout(items.shape, axis, index.ndim)
    return items.reshape(flat_shape).take(index + first, 0)


@lru_cache(maxsize=256)
def _layout(shape: tuple[int, ...], axis: int, index_axes: int) -> tuple[Integers, tuple[int, ...]]:
    """Where each group starts once the first axes are flattened, and that flat shape."""
    groups, count = shape[:axis], shape[axis]
    first = np.arange(prod(groups)).reshape(groups + (1,) * (index_axes - axis)) * count
    return first, (-1, *shape[axis + 1 :])


def best_of(items: NDArray[Item], values: Array) -> tuple[NDArray[Item], Array]:
    """The item of least value along the last axis of `values`, and that value. First on ties."""
    index, axis = values.argmin(-1), values.ndim - 1
    return pick(items, index, axis), pick(values, index, axis)


def keep_better(kept: NDArray[Any], kept_f: Array, new: NDArray[Any], new_f: Array) -> Mask:
    """Overwrite, in place, what a new item strictly beats. Says where."""
    better = new_f < kept_f
    overwrite(kept, new, better)
    np.minimum(kept_f, new_f, out=kept_f)
    return better


def overwrite(kept: NDArray[Any], new: NDArray[Any], where: Mask) -> None:
    """`kept[where] = new[where]` for rows along the last axis, several times faster."""
    if not (kept.flags.c_contiguous and new.flags.c_contiguous and kept.dtype == new.dtype):
        kept[where] = new[where]
        return
    row = _opaque(kept.shape[-1] * kept.itemsize)
    np.putmask(kept.view(row), where, new.view(row))


def put_rows(kept: Array, where: Mask, rows: Array) -> None:
    """`kept[where] = rows` for C-ordered arrays, several times faster where rows are short."""
    row = _opaque(kept.shape[-1] * kept.itemsize)
    kept.view(row).put(np.flatnonzero(where), rows.view(row))


@cache
def _opaque(size: int) -> np.dtype[np.void]:
    """A type that makes a row of `size` bytes one item, so that NumPy copies it in one go."""
    return np.dtype((np.void, size))


class Entries:
    """The few entries where a mask is true. Faster than indexing with the mask each time."""

    def __init__(self, mask: Mask) -> None:
        self.positions = mask.ravel().nonzero()[0]

    def of(self, array: Array) -> Array:
        """`array[mask]`."""
        return array.take(self.positions)

    def set(self, array: Array, values: Array) -> None:
        """`array[mask] = values`."""
        array.put(self.positions, values)


def where_mostly(condition: Mask, usual: Array, rare: Array) -> Array:
    """`np.where`, faster for a condition that is mostly true. It overwrites and returns `usual`."""
    exceptions = np.flatnonzero(~condition)
    usual.put(exceptions, rare.take(exceptions))
    return usual


def add_difference(x: Array, base: Integers, weight: float, a: Integers, b: Integers) -> Array:
    """`x[base] + weight * (x[a] - x[b])` in every run, with few temporary arrays."""
    result = pick(x, a)
    result -= pick(x, b)
    result *= weight
    result += pick(x, base)
    return result


def set_one_per_row(mask: Mask, column: Integers) -> None:
    """`mask[run, row, column[run, row]] = True` for every run and row."""
    mask.put(column.ravel() + np.arange(0, mask.size, mask.shape[-1]), True)


def true_columns(mask: Mask) -> Integers:
    """The last index of each true entry, in the order of `array[mask]`."""
    return np.flatnonzero(mask) % mask.shape[-1]


def unstack(x: Array) -> tuple[Array, Array]:
    """`x[:, 0], x[:, 1]`, as compact copies: arithmetic on short, scattered rows is slow."""
    both = x.swapaxes(0, 1).copy()
    return both[0], both[1]


def transposed(x: NDArray[Item]) -> NDArray[Item]:
    """A compact copy with the last two axes exchanged."""
    return x.swapaxes(-1, -2).copy()


def spread(rows: NDArray[Item], count: int) -> NDArray[Item]:
    """Each row `count` times: (..., D) to (..., count, D). Broadcasting is slow for a small D."""
    return rows[..., None, :].repeat(count, -2)


def roulette(weights: Array, chance: Array) -> Integers:
    """Indices drawn in proportion to `weights` (..., k), one for each uniform `chance` (..., n)."""
    ceilings = weights.cumsum(-1)
    marks = chance * ceilings[..., -1:]
    return (ceilings[..., None, :] > marks[..., None]).argmax(-1)


def squared_norm(x: Array) -> Array:
    """The sum of squares along the last axis."""
    if x.shape[-1] == 2:  # a reduction costs most where the axis is shortest
        square = x * x
        return square[..., 0] + square[..., 1]
    return np.einsum("...i,...i->...", x, x)


def scaled_difference(weight: Array, fresh: Array, other: Array) -> Array:
    """`weight * (fresh - other)`, with one weight a row. It overwrites and returns `fresh`."""
    fresh -= other
    fresh *= weight[..., None]
    return fresh


def pull(strength: float, chance: Array, toward: Array, x: Array) -> Array:
    """`strength * (chance * (toward - x))`, with one temporary array in place of three."""
    result = toward - x
    result *= chance
    result *= strength
    return result


def store_rows(kept: Array, places: Integers, new: Array, where: Mask) -> None:
    """`kept[run, places[run, i]] = new[run, i]` where the mask is true; the last write stays."""
    chosen = np.flatnonzero(where)
    targets = (places + _layout(kept.shape, 1, 2)[0]).take(chosen)
    rows = new.reshape(where.size, -1).take(chosen, 0)
    row = _opaque(rows.shape[1] * rows.itemsize)
    kept.view(row).put(targets, rows.view(row))
