import pytest

import formicary


@pytest.mark.parametrize(("unit", "penalty"), [(1e-20, 0), (1e-200, 0), (1e-20, 1), (1e305, 0)])
def test_the_unit_of_the_objective_does_not_matter(unit, penalty):
    def cost(x):
        return penalty if penalty and x[0] < -1 else unit * ((x - 1) ** 2).sum()

    found = formicary.minimize(cost, [(-5, 5)] * 2, "cma-es", 500)
    assert found.x == pytest.approx(1, abs=1e-3)
