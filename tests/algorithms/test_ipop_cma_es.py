import cma
import numpy as np
import pytest

import formicary
from formicary.algorithms.baselines.ipop_cma_es import IPOPCMAES, rates_of
from tests.algorithms.arenas import flat, watched
from tests.support import assert_same_rows, cell


def test_its_weights_and_rates_are_those_of_the_cma_package():
    theirs = cma.CMAEvolutionStrategy(np.zeros(10), 1, {"verbose": -9}).sp
    ours = rates_of(10, 10)
    np.testing.assert_allclose(ours.weights, theirs.weights, rtol=1e-9)
    assert (ours.c_1, ours.c_mu, ours.c_c) == pytest.approx((theirs.c1, theirs.cmu, theirs.cc))


def test_it_learns_a_turned_ellipsoid_at_the_usual_speed():
    runs = cell("ipop-cma-es", "bbob_f10", 3, 10, evaluations=10_000)
    assert runs["evaluations_to_target"].between(3000, 7000).all()  # `cma-es`: 4,000 to 11,000


def test_a_restart_doubles_the_population():
    method, place = IPOPCMAES(), watched(flat, [-5, 5], 2)
    search = method.start(place)
    for _ in range(50):
        method.step(search, place)
    assert list(dict.fromkeys(map(len, place.batches))) == [6, 12, 24]


def test_runs_with_different_populations_keep_their_bits():
    def rows(seeds):
        return cell("ipop-cma-es", "rastrigin", seeds, 3, "rotated", evaluations=6000)

    assert_same_rows(rows([0, 1, 2, 3]).iloc[[2]], rows([2]))


@pytest.mark.parametrize("unit", [1e-20, 1, 1e20])
def test_it_finds_an_optimum_at_a_wall_in_any_unit(unit):
    found = formicary.minimize(lambda x: unit * (x @ x), [(1, 5), (-5, 5)], "ipop-cma-es", 1000)
    assert found.x == pytest.approx([1, 0], abs=1e-5)
