"""The arguments of `minimize`, which follow SciPy's, as a job's entry for the function."""

import inspect
import warnings
from collections.abc import Callable, Collection, Mapping
from functools import partial
from itertools import takewhile
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import Bounds

from ...functions.variables import Variable
from ..job import doubts, values, variables
from .calling import is_scipys, listed_constraints


def search_space(bounds: Any, integrality: ArrayLike | None, x0: Any) -> dict[str, Any]:
    """The key `box` or `variables`."""
    if isinstance(bounds, Mapping):
        if integrality is not None:
            raise ValueError('with named variables, write {"range": ..., "integer": True}')
        return {"variables": bounds}
    box = _box(bounds, x0)
    if integrality is None or not np.any(integrality):
        return {"box": box}
    if box is None or np.size(integrality) not in (1, len(box)):
        raise ValueError("`integrality` needs `bounds`, and one truth value for each coordinate")
    whole = np.broadcast_to(integrality, len(box))
    tables = ({"range": pair, "integer": bool(flag)} for pair, flag in zip(box, whole, strict=True))
    return {"variables": tuple(variables.variable("", table) for table in tables)}


def with_arguments(
    function: Callable[..., Any], args: tuple[Any, ...], names: Collection[str]
) -> Callable[..., Any]:
    """`args` follow the point, or go in order to the parameters that are not named variables."""
    if not args:
        return function
    if not names:
        return lambda x: function(x, *args)
    try:
        parameters = list(inspect.signature(function).parameters.values())
    except ValueError:  # compiled code may have no signature
        parameters = []
    leading = len(list(takewhile(lambda p: p.name not in names, parameters)))
    later = [
        p.name
        for p in parameters[leading:]
        if p.name not in names and p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY)
    ]
    if len(later) < len(args[leading:]):
        return partial(function, *args)
    return partial(function, *args[:leading], **dict(zip(later, args[leading:], strict=False)))


def constraints_with_arguments(given: Any, args: tuple[Any, ...], names: Collection[str]) -> Any:
    """A plain function gets the objective's `args`. As in SciPy, its constraint objects do not."""
    if given is None or isinstance(given, str):
        return given
    listed = [
        with_arguments(item, args, names) if callable(item) and not is_scipys(item) else item
        for item in listed_constraints(given)
    ]
    return listed[0] if len(listed) == 1 else listed or None


def first_point(x0: Any, kinds: tuple[Variable, ...]) -> Any:
    """`x0` as a point that these variables can take."""
    if isinstance(x0, Mapping):
        if set(x0) != {v.name for v in kinds}:
            raise ValueError(f"x0 must have a value for each of {', '.join(v.name for v in kinds)}")
        for v in kinds:
            if v.choices and x0[v.name] not in v.choices:
                raise ValueError(f"x0: {x0[v.name]!r} is no choice of {v.name}")
        x0 = [v.choices.index(x0[v.name]) if v.choices else x0[v.name] for v in kinds]
    elif any(v.choices for v in kinds):  # a number might mean a choice, or its position
        raise ValueError("with choices, give x0 as a dict by name, such as a result's `variables`")
    if np.shape(x0) != (len(kinds),):
        raise ValueError(f"x0 has shape {np.shape(x0)}, and there are {len(kinds)} variables")
    steps = zip(kinds, x0, strict=True)
    return [v.low + v.step * round((x - v.low) / v.step) if v.step else x for v, x in steps]


def _box(bounds: Any, x0: ArrayLike | None) -> list[Any] | None:
    if bounds is None:
        return None
    in_rows = _in_rows(bounds)
    named_ends = isinstance(bounds, Bounds)
    if named_ends:
        ends = np.broadcast_arrays(bounds.lb, bounds.ub, 0 if x0 is None else x0)
        bounds = np.column_stack(ends[:2])
    pairs = list(bounds)
    if not all(np.ndim(pair) == 1 for pair in pairs):
        raise ValueError("bounds must hold one (lower, upper) pair for each coordinate")
    if any(end is None or np.isinf(end) for pair in pairs for end in pair):
        raise ValueError("bounds must be finite; with hard_bounds=False they are only a start")
    if pairs and all(pair[0] == pair[-1] for pair in pairs):
        advice = "bounds take a (lower, upper) pair for each coordinate"
        warnings.warn(f"every coordinate is fixed; {advice}", RuntimeWarning, stacklevel=4)
    elif not named_ends and (doubt := _doubt(pairs, in_rows)):
        warnings.warn(doubt, RuntimeWarning, stacklevel=4)
    if x0 is not None and np.shape(x0) != (len(pairs),):
        hint = "; give a pair for each coordinate, not (lowers, uppers)" * (len(pairs) == 2)
        raise ValueError(f"x0 has shape {np.shape(x0)}, and the bounds are {len(pairs)}-D{hint}")
    return pairs


def _in_rows(bounds: Any) -> bool:
    """Are these the types of `(lowers, uppers)`: a tuple of lists, or separate arrays?"""
    kinds = (list, np.ndarray) if isinstance(bounds, tuple) else np.ndarray
    return isinstance(bounds, list | tuple) and all(isinstance(row, kinds) for row in bounds)


def _doubt(pairs: list[Any], in_rows: bool) -> str | None:
    try:
        return doubts.lowers_and_uppers(values.box(pairs), in_rows) if len(pairs) == 2 else None
    except ValueError:  # the job's own check reports it
        return None
