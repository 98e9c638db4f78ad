"""SciPy's differential evolution as a rival, metered like the built-in methods.

python examples/scipy_rival.py
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import differential_evolution

import formicary


def scipy_de(
    objective: Callable[..., float], box: NDArray[np.float64], budget: int, rng: np.random.Generator
) -> None:
    differential_evolution(objective, box, maxiter=budget, tol=0, polish=False, seed=rng)


if __name__ == "__main__":
    job = {
        "name": "scipy-rival",
        "algorithms": [scipy_de, "de", "dasa"],
        "functions": ["rosenbrock", "ackley"],
        "dimensions": 2,
        "scenarios": "shifted",
        "seeds": 10,
        "stop": {"evaluations": 2000},
    }
    runs = formicary.run(job)
    print(runs.groupby(["function", "algorithm"])[["error", "evaluations"]].median())
