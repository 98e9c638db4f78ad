"""The rules of L-SHADE, jSO and L-SRTDE. One that lacks a rule still converges."""

from copy import deepcopy
from itertools import permutations

import numpy as np
import pytest

import formicary
from formicary.algorithms import JSO, LSHADE, LSRTDE
from formicary.algorithms.baselines import adaptive_de, lshade, lsrtde
from formicary.runner.errors import JobError
from tests.algorithms.arenas import flat, sphere, watched


def started(method, objective=sphere, dimension=3, budget=1000, bounds="start"):
    place = watched(objective, [-5, 5], dimension, bounds)
    place.budget = budget
    return method.start(place), place


@pytest.mark.parametrize("name", ["lshade", "jso", "lsrtde"])
def test_a_job_without_a_budget_is_refused(name, tmp_path):
    job = {"algorithms": name, "functions": "sphere", "dimensions": 2, "stop": {"iterations": 5}}
    with pytest.raises(JobError, match="evaluations"):
        formicary.run(job, tmp_path, workers=0)


def test_first_sizes():
    assert [JSO().first_size(dimension) for dimension in (1, 10, 30)] == [4, 182, 466]
    assert (LSHADE().first_size(10), LSRTDE().first_size(10)) == (180, 200)


@pytest.mark.parametrize(
    ("method", "sizes"),
    # 24 - 20 n / 128 is 16.5 after 48 evaluations.
    [(LSHADE, [24, 24, 17, 14]), (JSO, [24, 24, 17, 14]), (LSRTDE, [24, 24, 16, 14])],
)
def test_the_population_shrinks_with_the_evaluations_spent(method, sizes):
    state, place = started(method := method(members=24), budget=128)
    for _ in range(3):
        method.step(state, place)
    assert [len(batch) for batch in place.batches] == sizes


def test_lshade_keeps_the_best_and_archives_the_beaten_parents():
    state, place = started(method := LSHADE(members=24), budget=128)
    parents = state.x[0].copy()
    method.step(state, place)
    beaten = sphere(place.batches[1]) < sphere(parents)
    assert 0 < beaten.sum() == state.archived[0]
    np.testing.assert_array_equal(state.pool[0, 24 : 24 + beaten.sum()], parents[beaten])
    best = np.sort(np.minimum(sphere(place.batches[1]), sphere(parents)))[:17]
    np.testing.assert_array_equal(sphere(state.x[0]), best)
    assert (state.room, state.slot[0]) == (44, 1)


def test_a_full_archive_is_overwritten_and_does_not_grow():
    state, place = started(LSHADE(members=10, archive=0.5))
    lshade.archive_parents(state, np.ones((1, 10), bool), place)
    assert state.archived[0] == 5
    assert any((row == state.x[0, 9]).all() for row in state.pool[0, 10:])


def test_a_tie_replaces_the_parent_but_is_no_success():
    state, place = started(method := LSHADE(members=8), flat, budget=10**6)
    method.step(state, place)
    assert sorted(state.x[0].tolist()) == sorted(place.batches[1].tolist())
    assert (state.archived[0], state.slot[0]) == (0, 0)
    assert (state.memory_f == 0.5).all()


@pytest.mark.parametrize(
    ("method", "spent", "pull"), [(LSHADE, 4, 1), (JSO, 4, 0.7), (JSO, 200, 0.8), (JSO, 400, 1.2)]
)
def test_mutation_is_current_to_pbest(method, spent, pull, monkeypatch):
    monkeypatch.setattr(method, "controls", lambda *_: (np.full((1, 4), 0.3), np.ones((1, 4))))
    state, place = started(method := method(members=4))
    x, state.spent = state.x[0].copy(), spent
    method.step(state, place)
    for i, trial in enumerate(place.batches[1]):
        pairs = list(permutations(np.delete(x, i, 0), 2))
        moves = [pull * (best - x[i]) + a - b for best in x[:2] for a, b in pairs]
        assert any(np.allclose(trial, x[i] + 0.3 * move) for move in moves)


def test_the_third_point_comes_from_the_archive_in_proportion():
    state, place = started(LSHADE(members=2000))
    state.pool[:, 2000:3000], state.archived[:] = 99, 1000
    first, second = lshade.two_others(state, place)
    assert (second == 99).mean() == pytest.approx(1 / 3, abs=0.04)
    assert not ((first == second) | (first == state.x) | (second == state.x) | (second == 0)).any()


def test_f_is_a_cauchy_number_drawn_again_until_positive_and_the_stop_mark_zeroes_cr():
    place = watched(sphere, [-5, 5], 1)
    f, cr = lshade.draw_controls(np.array([[0.1]]), np.array([[-0.05]]), 20_000, place)
    assert (f.min() > 0, f.max(), cr.max()) == (True, 1, 0)
    assert (f < 0.1).mean() == pytest.approx(1 / 3, abs=0.01)  # a quarter, out of three quarters


@pytest.mark.parametrize(
    ("method", "cr", "expected"),
    [
        (LSHADE, [0.5, 1, 0.1], (0.56, 13 / 14)),
        (LSHADE, [0, 0, 0.1], (0.56, -1)),
        (JSO, [0, 0, 0.1], (0.43, -0.1)),
    ],
)
def test_memory_takes_lehmer_means_weighted_by_gain(method, cr, expected):
    state, _ = started(method := method())
    weights = adaptive_de.gain_weights(np.array([[5.0, 5, 5]]), np.array([[4.0, 2, 9]]))
    method.remember(state, np.array([[0.2, 0.6, 1]]), np.array([cr]), weights, np.array([True]))
    assert (state.memory_f[0, 0], state.memory_cr[0, 0]) == pytest.approx(expected)


def test_points_without_a_value_do_not_spoil_the_weights():
    with np.errstate(all="ignore"):
        weights = adaptive_de.gain_weights(np.array([[np.inf] * 2]), np.array([[1, np.inf]]))
    assert weights.tolist() == [[1, 0]]


def test_jso_by_stage():
    state, place = started(method := JSO(members=2000))
    state.memory_cr[:] = -1
    stages = [method.controls(state, t, place) for t in (0.24, 0.25, 0.5, 0.6)]
    assert [(f.max(), cr.min()) for f, cr in stages] == [(0.7, 0.7), (0.7, 0.6), (0.7, 0), (1, 0)]
    assert (stages[-1][1] > 0).mean() == pytest.approx(0.2, abs=0.03)  # the fixed slot
    assert method.leaders(2, 4, 0.49, place)[0, :2].tolist() == [1, 0]
    state, place = started(method := JSO(members=24), budget=128)
    method.step(state, place)
    assert state.best_share == 0.25 * (1 - 48 / 256)


def test_bounds():
    place = watched(sphere, [-5, 5], 3, "hard")
    trial = lshade.halfway_to_bounds(np.array([[[9.0, -7, 2]]]), np.ones((1, 1, 3)), place)
    assert trial.tolist() == [[[3, -2, 2]]]
    trial = np.tile([9.0, -7, 2], (1, 2000, 1))
    lsrtde.redraw_outside(trial, place)
    assert trial[0].mean(0) == pytest.approx([0, 0, 2], abs=0.2)
    assert trial[0].std(0) == pytest.approx([10 / 12**0.5, 10 / 12**0.5, 0], abs=0.1)


def test_lsrtde_draws_by_rank_and_skips_the_taken_position():
    chance = (np.arange(10_000)[None] + 0.5) / 10_000
    drawn = lsrtde.by_rank(np.array([[3.0, 0, 2, 1]]), np.full(chance.shape, 3), chance)
    weights = np.exp(-3 * np.array([3, 0, 2, np.inf]) / 4)
    shares = np.bincount(drawn[0], minlength=4) / 10_000
    assert shares == pytest.approx(weights / weights.sum(), abs=2e-4)


def test_lsrtde_follows_its_success_rate():
    assert lsrtde.leader_count(200, np.array([0, 0.5, 1])).tolist() == [140, 4, 2]
    state, place = started(LSRTDE(members=2000))
    state.success_rate[:] = 0.1
    f, _ = lsrtde.draw_controls(state, place)
    assert (f.mean(), f.std()) == pytest.approx((0.5155, 0.02), abs=0.002)
    state, place = started(method := LSRTDE(), flat)
    method.step(state, place)
    assert (state.success_rate[0], state.slot[0], state.memory_cr[0, 0]) == (1, 1, 1)


def test_lsrtde_writes_successes_round_the_ring_and_keeps_the_best_apart():
    state, _ = started(LSRTDE(members=5))
    old, trial = deepcopy(state), np.arange(15.0).reshape(1, 5, 3)
    values, state.position[:] = np.array([[np.inf, -1, np.inf, 999, 500]]), 4
    lsrtde.renew_newest(state, trial, values, values < np.inf, 4)
    lsrtde.renew_top(state, trial, values, 4)
    assert state.newest_f[0].tolist() == [500, *old.newest_f[0, 2:4], -1]
    np.testing.assert_array_equal(state.newest[0, [0, 3]], trial[0, [4, 1]])
    np.testing.assert_array_equal(state.top[0], [trial[0, 1], *old.top[0, :3]])
    assert state.position[0] == 2
