import numpy as np
import pytest

from formicary.functions.variables import Variable


@pytest.mark.parametrize(
    "variable",
    [
        Variable("n", -3, 9, step=1),
        Variable("n", 1, 100_000, log=True, step=1),
        Variable("n", 40, 41, log=True, step=1),
        Variable("plate", 0.0625, 6.1875, step=0.0625),
    ],
)
def test_each_level_has_a_share_that_stands_for_it(variable):
    levels = np.arange(variable.levels, dtype=float)
    shares = variable.share_of(levels)
    assert (variable.decode(shares) == variable.low + variable.step * levels).all()
    assert (variable.level_of(shares) == levels).all()
    beyond = np.array([-1.0, variable.levels])
    assert (variable.share_of(beyond) == shares[[0, -1]]).all()
