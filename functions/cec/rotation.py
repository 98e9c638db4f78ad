"""Matrix products that give a point the same bits, whatever other points are in its batch.

BLAS picks its order of operations by the shape of a product. So every product here has one
shape: a matrix times a block of 24 points. Points are columns, of shape (D, points).
"""

from functools import cache

import numpy as np

from ..benchmark import Array

BLOCK = 24


def as_columns(points: Array) -> Array:
    """Points of shape (N, D) as columns, with columns of zeros up to a whole number of blocks."""
    count, dimension = points.shape
    columns = np.zeros((dimension, -(-count // BLOCK) * BLOCK))
    columns[:, :count] = points.T
    return columns


def rotate(matrices: Array, columns: Array) -> Array:
    """`matrices @ columns`, for shapes (K, D, D) and (K or 1, D, whole blocks)."""
    multiply = _by_blocks if blas_keeps_bits(matrices.shape[-1]) else _term_by_term
    return multiply(matrices, columns)


@cache
def blas_keeps_bits(dimension: int) -> bool:
    """Whether this machine's BLAS treats a point alike in every place of a block and a batch."""
    rng = np.random.default_rng(0)
    matrices = rng.normal(size=(2, dimension, dimension))
    columns = rng.normal(size=(2, dimension, 3 * BLOCK))
    whole = _by_blocks(matrices, columns)
    return all(
        np.array_equal(
            _by_blocks(matrices, columns[..., start : start + BLOCK].copy()),
            whole[..., start : start + BLOCK],
        )
        for start in range(BLOCK + 1)
    )


def _by_blocks(matrices: Array, columns: Array) -> Array:
    result = np.empty((len(matrices), *columns.shape[1:]))
    np.matmul(matrices[:, None], _blocks(columns), out=_blocks(result))
    return result


def _blocks(columns: Array) -> Array:
    """A view of shape (K, blocks, D, BLOCK)."""
    return columns.reshape(*columns.shape[:2], -1, BLOCK).swapaxes(1, 2)


def _term_by_term(matrices: Array, columns: Array) -> Array:
    result = matrices[:, :, :1] * columns[:, :1]
    for j in range(1, matrices.shape[-1]):
        result += matrices[:, :, j : j + 1] * columns[:, j : j + 1]
    return result
