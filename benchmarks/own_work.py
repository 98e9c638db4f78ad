"""A user's own work, one point at a time, beside what they would use without Formicary."""

import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import ioh
import numpy as np
from scipy.optimize import differential_evolution

import formicary

from .tools import Line, ours, peer, ratio_line, scratch, side_by_side

CALLS, DIMENSION = 50_000, 10
POINTS = list(np.random.default_rng(0).uniform(-4, 4, (CALLS, DIMENSION)))


def each_call(function: Callable[[Any], object]) -> float:
    started = time.process_time()
    for x in POINTS:
        function(x)
    return (time.process_time() - started) / CALLS


def rastrigin(x: Any) -> Any:
    return 10 * len(x) + np.sum(x * x - 10 * np.cos(2 * np.pi * x))


def single_calls() -> Iterator[Line]:
    """A goal of 0.4 times the speed is one of 2.5 times the time."""

    def metered(name: str) -> float:
        found = []

        def method(objective: Any, box: Any, budget: int, rng: Any) -> None:
            found.append(each_call(objective))

        job = {"algorithms": [method], "functions": name}
        job |= {"dimensions": DIMENSION, "seeds": 1, "stop": {"evaluations": CALLS + 1}}
        with scratch() as folder:
            formicary.run(job, folder, workers=0, report=False, quiet=True)
        return found[0]

    by_function = []
    for number in range(1, 25):
        direct = ioh.get_problem(number, 1, DIMENSION)
        pairs = side_by_side(partial(metered, f"bbob_f{number}"), partial(each_call, direct))
        by_function.append(sorted(pairs, key=lambda pair: pair[1] / pair[0])[1])
    what = "An own method's call against `ioh`"
    yield ratio_line(f"{what}: the median BBOB function", by_function, 0.4)
    for number in (1, 15):
        yield ratio_line(f"{what}: f{number}", [by_function[number - 1]], 0.4)
    problem = formicary.function("rastrigin", DIMENSION)
    pairs = side_by_side(partial(each_call, problem), partial(each_call, rastrigin), 5)
    yield ratio_line('A call of `function("rastrigin")`, against the NumPy formula', pairs, 0.5)

    def each_evaluation(minimize: Callable[..., Any], **options: Any) -> float:
        started = time.process_time()
        calls = minimize(rastrigin, [(-5, 5)] * DIMENSION, **options).nfev
        return (time.process_time() - started) / calls

    pairs = side_by_side(
        partial(each_evaluation, formicary.minimize, algorithm="de", evaluations=20_000),
        partial(
            each_evaluation, differential_evolution, popsize=10, maxiter=199, tol=0, polish=False
        ),
    )
    yield ratio_line("`minimize` with `de` on a Python objective, against SciPy's DE", pairs, 1)


def rosenbrock() -> Iterator[Line]:
    """The rows where our function has no advantage, and the one seed where stacking has none."""
    for function, dimension, runs in (
        *(("rosenbrock", size, 25) for size in (3, 15, 60)),
        *(("rosenbrock", size, 100) for size in (3, 15)),
        ("rastrigin", 10, 1),
    ):
        shape = {"dimension": dimension, "runs": runs, "evaluations": 20_000, "function": function}
        pairs = side_by_side(
            partial(ours, "pso", **shape), partial(peer, "pygmo_pso", particles=10, **shape), 11
        )
        yield ratio_line(f"`pso`, {function}, {dimension}-D, {runs} seeds, against pygmo", pairs, 1)
