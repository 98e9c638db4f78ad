"""SciPy's arguments of `minimize`, beside variables that have names."""

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, NonlinearConstraint

import formicary

BOLT = {"length": (1, 2), "size": {"choices": [6, 8, 10]}}


def weight(length, size):
    return length * size


@pytest.mark.parametrize(
    "cost",
    [
        lambda length, size, price, fee: price * size + fee,
        lambda price, fee, length, size: price * size + fee,
        lambda price, length, size, *, fee: price * size + fee,
        lambda price, fee, **bolt: price * bolt["size"] + fee,
    ],
)
def test_args_go_to_the_parameters_that_are_no_variables(cost):
    assert formicary.minimize(cost, BOLT, "de", 20, args=(2, 1)).fun == 13


@pytest.mark.parametrize(
    "limit", [LinearConstraint([0, 1], 7, np.inf), NonlinearConstraint(lambda x: x[1], 8, 8)]
)
def test_scipys_constraints_see_a_choices_number_and_not_its_position(limit):
    found = formicary.minimize(weight, BOLT, "de", 100, constraints=limit)
    assert (found.variables["size"], found.maxcv) == (8, 0)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"x0": [1, 8]}, "give x0 as a dict"),
        ({"constraints": LinearConstraint([1, 1, 1], 0, 1)}, "3 columns for 2 variables"),
        ({"constraints": NonlinearConstraint(weight, 0, 1)}, "take one array"),
        ({"bounds": BOLT | {"size": {"choices": {6, 8}}}}, "as a list"),
        ({"bounds": BOLT | {"size": range(6, 8)}}, "write {'choices': range"),
    ],
)
def test_what_would_be_misread_is_refused_before_any_call(given, message):
    calls = []
    with pytest.raises(ValueError, match=message):
        formicary.minimize(lambda **v: calls.append(v), **{"bounds": BOLT} | given)
    assert calls == []


@pytest.mark.parametrize("choices", [["auto", 2], [None, (1, 2)], [(1,), (1, 2)]])
def test_a_vectorized_objective_gets_unlike_choices_as_they_are(choices):
    seen = set()

    def cost(kind):
        seen.update(kind)
        return np.zeros(len(kind))

    formicary.minimize(cost, {"kind": {"choices": choices}}, "de", 20, vectorized=True)
    assert seen == set(choices)
