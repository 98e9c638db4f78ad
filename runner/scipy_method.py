"""Formicary's methods as a `method` of `scipy.optimize.minimize`."""

import inspect
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult

from .minimize import minimize


def scipy_method(algorithm: Any = "araco", **parameters: Any) -> Callable[..., OptimizeResult]:
    """Make a method for `scipy.optimize.minimize(fun, x0, bounds=..., method=...)`.

    Parameters
    ----------
    algorithm : str, class or callable, default "araco"
        As in `formicary.minimize`.
    **parameters
        The method's parameters.

    Returns
    -------
    callable
        Pass it as SciPy's `method`. SciPy's `options` may then hold `evaluations` (or `maxfev`),
        `iterations` (or `maxiter`), any other keyword of `formicary.minimize`, and the method's
        parameters. Without `bounds`, the search starts within max(1, |x0|) of `x0` and may go
        anywhere.

    Examples
    --------
    >>> import formicary
    >>> from scipy import optimize
    >>> result = optimize.minimize(lambda x: (x[0] - 3) ** 2, [0.0], bounds=[(-5, 5)],
    ...                            method=formicary.scipy_method("dasa"), options={"maxfev": 500})
    >>> result.x.round(1).tolist(), result.nfev
    ([3.0], 500)
    """
    keywords = set(inspect.signature(minimize).parameters)
    synonyms = {"maxfev": "evaluations", "maxiter": "iterations"}

    def method(
        fun: Callable[..., Any], x0: Any, bounds: Any = None, constraints: Any = (), **given: Any
    ) -> OptimizeResult:
        for unused in ("jac", "hess", "hessp", "tol", "disp"):
            if given.pop(unused, None) and unused != "disp":
                warnings.warn(f"this method does not use {unused}", RuntimeWarning, stacklevel=3)
        given = {synonyms.get(key, key): value for key, value in given.items()}
        if bounds is None:
            reach = np.maximum(np.abs(x0), 1)
            bounds, given["hard_bounds"] = np.column_stack([x0 - reach, x0 + reach]), False
        options = parameters | {key: given.pop(key) for key in given.keys() - keywords}
        return minimize(
            fun, bounds, algorithm, x0=x0, options=options, constraints=constraints, **given
        )

    return method
