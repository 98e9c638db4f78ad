"""Fast pieces that the formulas share.

Each gives a point exactly the same value, whatever other points are in the same array.
"""

import numpy as np

from .benchmark import Array

# Up to this many coordinates, adding column by column is faster than `sum(-1)`.
SHORT_AXIS = 4
# NumPy converts a Python number anew in each operation, which shows on a single point.
_ONE, _TWO = np.array(1.0), np.array(2.0)


def total(terms: Array) -> Array:
    """The sum over the last axis."""
    length = terms.shape[-1]
    if not 2 <= length <= SHORT_AXIS:
        return np.einsum("...i->...", terms)
    result = terms[..., 0] + terms[..., 1]
    for column in range(2, length):
        result += terms[..., column]
    return result


def squares(x: Array) -> Array:
    """The sum of squares over the last axis."""
    if x.shape[-1] <= SHORT_AXIS:
        return total(x * x)
    return np.einsum("...i,...i->...", x, x)


def leading_squares(x: Array) -> Array:
    """`squares(x[..., :-1])`. It squares before it slices, which is faster on short rows."""
    if x.shape[-1] - 1 <= SHORT_AXIS:
        return total((x * x)[..., :-1])
    return squares(x[..., :-1])


def fourth(x: Array) -> Array:
    """x**4, at a twentieth of the cost of `power`."""
    result = x * x
    result *= result
    return result


def cosine(x: Array, frequency: float | Array = 1.0) -> Array:
    """cos(frequency * x), to 3e-16, by the half-angle tangent.

    NumPy vectorizes the tangent of doubles where the processor allows, but not the cosine.
    """
    result = x * (0.5 * frequency)
    np.tan(result, result)
    result *= result
    result += _ONE
    np.divide(_TWO, result, result)
    result -= _ONE
    return result


def sine_squared(x: Array) -> Array:
    """sin(x)**2, by the tangent as in `cosine`, and accurate near its zeros."""
    result = np.tan(x)
    result *= result
    result /= result + 1.0
    return result


def indices(x: Array) -> Array:
    """1, 2, ..., D."""
    return np.arange(1.0, x.shape[-1] + 1)


def columns(x: Array) -> list[Array]:
    return [x[..., column] for column in range(x.shape[-1])]
