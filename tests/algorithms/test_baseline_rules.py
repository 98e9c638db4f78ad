"""Each rule of each baseline. A method that lacks one still converges, so only these notice."""

from copy import deepcopy
from itertools import groupby, permutations

import numpy as np
import pytest

from formicary import minimize
from formicary.algorithms import DE, GA, PSO, BeeColony, OnePlusOne, RandomSearch
from tests.algorithms.arenas import flat, sphere, watched


def test_pso_follows_equations_2_to_4():
    method, place = PSO(cognitive=1.5, social=2.5), watched(sphere, [-5, 5], 3)
    swarm = method.start(place)
    swarm.own_best += 1
    swarm.horizon, place.iteration = 4, 1
    old, (r1, r2) = deepcopy(swarm), deepcopy(place.random).uniform(2, 10, 3)[0]
    method.step(swarm, place)
    v = 0.625 * old.velocity + 1.5 * r1 * (old.own_best - old.x) + 2.5 * r2 * (old.leader - old.x)
    assert abs(v).max() > 5
    np.testing.assert_allclose(swarm.x, old.x + v.clip(-5, 5))
    np.testing.assert_array_equal(swarm.own_best_f, np.minimum(old.own_best_f, sphere(swarm.x)))
    np.testing.assert_array_equal(swarm.leader[0], swarm.own_best[0, swarm.own_best_f.argmin()])


@pytest.mark.parametrize("rate", [0, 0.2, 0.9, 1])
def test_de_takes_one_gene_from_the_mutant_and_the_others_at_the_crossover_rate(rate):
    method, place = DE(members=1000, crossover=rate), watched(sphere, [-5, 5], 10)
    method.step(method.start(place), place)
    parents, trials = place.batches
    taken = (trials != parents).sum(1)
    assert taken.min() >= 1
    assert taken.mean() == pytest.approx(1 + 9 * rate, abs=0.15)


def test_de_adds_a_weighted_difference_to_a_third_member():
    method, place = DE(members=4, weight=0.7, crossover=1), watched(sphere, [-5, 5], 3)
    method.step(method.start(place), place)
    parents, trials = place.batches
    for member, trial in enumerate(trials):
        others = permutations(np.delete(parents, member, 0))
        assert any(np.allclose(trial, a + 0.7 * (b - c)) for a, b, c in others)


@pytest.mark.parametrize("objective", [sphere, flat])
def test_de_keeps_a_trial_that_is_no_worse(objective):
    method, place = DE(), watched(objective, [-5, 5], 3)
    generation = method.start(place)
    method.step(generation, place)
    parents, trials = place.batches
    kept = np.where((objective(trials) <= objective(parents))[:, None], trials, parents)
    np.testing.assert_array_equal(generation.x[0], kept)
    np.testing.assert_array_equal(generation.values[0], objective(kept))


@pytest.mark.parametrize(("limit", "failures", "scouts"), [(None, 15, 1), (7, 7, 1), (None, 7, 0)])
def test_a_scout_replaces_a_source_that_has_failed_too_often(limit, failures, scouts):
    method, place = BeeColony(sources=5, limit=limit), watched(flat, [-5, 5], 3)
    food = method.start(place)
    food.failures[0, 2] = failures - 1  # its employed bee fails once more
    method.step(food, place)
    assert [len(batch) for batch in place.batches[1:]] == [5, 5] + [1] * scouts
    assert np.flatnonzero((food.x[0] != place.batches[0]).any(1)).tolist() == [2] * scouts
    assert (food.failures[0, 2] == 0) == bool(scouts)


def test_employed_bees_change_one_coordinate_and_onlookers_prefer_good_sources():
    method, place = BeeColony(sources=2), watched(lambda x: 99 * flat(x), [-5, 5], 3, runs=1000)
    food = method.start(place)
    food.values[:] = 0, 3  # nectar 1 and 1/4
    method.step(food, place)
    x, employed, onlookers = (batch.reshape(1000, 2, 3) for batch in place.batches)
    assert ((employed != x).sum(-1) == 1).all()
    phi = ((employed - x) / (x - x[:, ::-1])).sum(-1)
    assert (phi.min(), phi.max()) == pytest.approx((-1, 1), abs=0.02)
    assert (onlookers == x[:, :1]).any(-1).mean() == pytest.approx(0.8, abs=0.03)


def test_a_bee_that_gains_clears_the_failures_of_its_source():
    method, place = BeeColony(sources=2), watched(flat, [-5, 5], 3)
    food = method.start(place)
    food.values[:], food.failures[:] = [2, 0], 3
    method.visit(food, np.array([[0, 1]]), place)
    assert (food.values.tolist(), food.failures.tolist()) == ([[1, 0]], [[0, 4]])


def test_cma_es_doubles_its_population_at_each_restart():
    sizes = []

    def level(x):
        sizes.append(len(x))
        return flat(x)

    minimize(level, [(-5, 5)] * 2, "cma-es", evaluations=400, vectorized=True)
    assert [size for size, _ in groupby(sizes)][:4] == [6, 12, 24, 48]


@pytest.mark.parametrize(("period", "trend"), [(4, 1), (5, 0), (6, -1)])
def test_the_step_of_one_plus_one_holds_steady_at_one_success_in_five(period, trend):
    method, place = OnePlusOne(), watched(flat, [-5, 5], 3)
    parent = method.start(place)
    for child in range(period):
        parent.value[:] = 2 if child == 0 else 0  # every child has the value 1
        method.step(parent, place)
    assert np.sign(round(parent.sigma.item() - method.sigma, 12)) == trend


def test_the_ga_selects_by_tournament_and_keeps_its_best():
    method = GA(members=2001, crossover=0, mutation=0)
    place = watched(lambda x: x[..., 0], [0, 1], 1)
    generation = method.start(place)
    method.step(generation, place)
    parents, children = place.batches
    assert children.mean() == pytest.approx(1 / 3, abs=0.03)  # the lesser of two uniform numbers
    assert generation.x[0, 0] == generation.values[0, 0] == parents.min()


@pytest.mark.parametrize(("crossover", "mutation", "new"), [(0.8, 0, 0.8), (0, 0.1, 0.1)])
def test_the_ga_crosses_and_mutates_at_its_rates(crossover, mutation, new):
    method = GA(members=2001, crossover=crossover, mutation=mutation)
    place = watched(sphere, [0, 1], 2)
    method.step(method.start(place), place)
    parents, children = place.batches
    assert 1 - np.isin(children, parents).mean() == pytest.approx(new, abs=0.04)


def test_random_search_covers_its_box_evenly():
    place = watched(sphere, [2, 6], 2)
    RandomSearch(points=4000).step(None, place)
    quartiles = np.quantile(place.batches[0], [0, 0.25, 0.5, 0.75, 1])
    np.testing.assert_allclose(quartiles, [2, 3, 4, 5, 6], atol=0.1)


def test_a_flying_particle_bounces_off_a_hard_wall():
    method = PSO(cognitive=0, social=0, inertia_start=1, inertia_end=1)
    place = watched(sphere, [0, 10], 1, "hard")
    swarm = method.start(place)
    swarm.x[:], swarm.velocity[:] = 9, 3
    method.step(swarm, place)
    assert (swarm.x[0, 0], swarm.velocity[0, 0]) == (8, -3)
