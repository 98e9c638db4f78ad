"""Small worked examples of how the methods work."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

from formicary.algorithms import (
    ARACO,
    DASA,
    GACO,
    PSACO,
    RACO,
    DASAElitistPath,
    DASAElitistStep,
    DASAGreedy,
)
from formicary.algorithms.ants.gaco import winning_quadrant
from formicary.algorithms.ants.grid_trail import Trail
from formicary.algorithms.ants.lifecycle import headings
from formicary.algorithms.ants.nests import relative_fitness
from formicary.algorithms.baselines.de import three_others
from formicary.algorithms.baselines.pso import bounce
from tests.algorithms.arenas import arena
from tests.support import cell


def test_gaco_three_stage_example():
    # The paper's Figure 1: two of five votes win, and each stage cuts a quarter off each side.
    method, place = GACO(), arena([0, 16], 2)
    stage = method.start(place)
    first, second, third, fourth = [1, 1], [0, 1], [0, 0], [1, 0]
    for votes, lower, upper in (
        ([first, second, first, third, fourth], [4, 4], [16, 16]),
        ([second, second, first, third, fourth], [4, 7], [13, 16]),
    ):
        stage.votes, stage.vote_f = np.array([votes], bool), np.array([[5.0, 4, 3, 2, 1]])
        method.shrink(stage, place)
        assert (stage.lower.tolist(), stage.upper.tolist()) == ([lower], [upper])


def test_gaco_breaks_a_tie_by_the_best_voter_and_runs_in_1000_dimensions():
    votes = np.array([[[1, 1], [0, 1], [1, 1], [0, 1], [0, 0]]], bool)
    assert winning_quadrant(votes, np.array([[3.0, 9, 4, 2, 1]])).tolist() == [[False, True]]
    assert cell("gaco", "sphere", 1, 1000, evaluations=600)["iterations"][0] == 12


def test_dasa_steps_are_powers_of_the_base():
    graph = DASA().graph(np.array([200, 10, 1200, 64, 0]))
    assert graph.reach.tolist() == [18, 16, 18, 17, 0]
    steps = graph.differences(np.array([-18, -1, 0, 1, 2, 16]))
    np.testing.assert_allclose(steps, [-100, -1e-15, 0, 1e-15, 1e-14, 1], rtol=1e-12)


def test_dasa_paths_follow_the_cut_and_rounded_cauchy():
    method, place = DASA(), arena([-100, 100], 1)
    search = method.start(place)
    search.centre[:], search.local_scale[:] = 5.3, 0.5
    counts = np.bincount(method.draw_paths(search, place, 50_000).ravel().astype(int) + 18)
    share = np.diff(stats.cauchy(5.3, 0.5 * 18 / 4).cdf(np.arange(-18.5, 19).clip(-18, 18)))
    assert stats.chisquare(counts, share / share.sum() * 50_000).pvalue > 0.01
    greedy = DASAGreedy(alpha=0.8).draw_paths(search, place, 50_000)
    assert (greedy == 5).mean() == pytest.approx(0.8 + 0.2 * share[23] / share.sum(), abs=0.01)


def test_dasa_pheromone_jumps_after_a_gain_and_evaporates_otherwise():
    method = DASA()
    search = method.start(arena([-1, 1], 1, runs=2))
    search.centre[:], search.local_scale[:], search.improved[:] = 10, 0.5, [True, False]
    method.move_pheromone(search, np.array([[3.0], [3.0]]))
    np.testing.assert_allclose(search.centre.ravel(), [3, 8])
    np.testing.assert_allclose(search.global_scale, [1.01, 0.98])
    np.testing.assert_allclose(search.local_scale, [0.505, 0.4])


@pytest.mark.parametrize(("method", "weight"), [(DASAElitistPath(), 1), (DASAElitistStep(), 7)])
def test_the_elitist_ant_repeats_the_winner_only_after_a_gain(method, weight):
    search = method.start(arena([-1, 1], 1, runs=2))
    search.centre[:], search.last_weights[:], search.improved[:] = 4, 7, [True, False]
    paths, weights = np.ones((2, 2, 3, 1))
    method.add_elite(search, paths, weights)
    assert paths[..., 0].tolist() == [[1, 1, 4], [1, 1, 1]]
    assert weights[..., 0].tolist() == [[1, 1, weight], [1, 1, 1]]


def test_dasa_redraws_zero_paths_and_restarts_when_it_cannot():
    method, place = DASA(), arena([-1, 1], 1, runs=2)
    search = method.start(place)
    search.global_scale[1] = 1e-12
    paths = np.zeros((2, 10, 1))
    assert method.redraw_zero_paths(search, paths, place).tolist() == [False, True]
    assert paths[0].all()


def test_foraging_groups():
    # Seven sorted workers in three groups: 0, 3, 6; 1, 4; and 2, 5.
    workers = np.array([[10.0], [20], [30], [40], [50], [60], [70]])
    aims = headings(workers, np.array([[-1.0], [-2], [-3]]))
    assert aims.ravel().tolist() == [-1, -2, -3, 10, 20, 30, 25]


def test_relative_fitness_is_the_papers_ratio_and_works_below_zero():
    values, reference = np.array([8.0, 1, -2, np.inf]), np.array([2.0, 2, -4, 2])
    np.testing.assert_allclose(relative_fitness(values, reference), [2 / 8, 1, 4 / 6, 0])


@pytest.mark.parametrize(("landmark", "same"), [("nest", True), ("scaled", False)])
def test_only_the_scaled_landmark_knows_where_the_origin_is(landmark, same):
    method = {"name": "lifecycle", "landmark": landmark}
    here, there = (
        cell(
            method,
            "sphere",
            3,
            5,
            {"name": "own", "box": [at - 9, at + 9], "shift": at},
            seeding="shared",
            iterations=5,
        )
        for at in (0, 1000)
    )
    assert np.allclose(here["best_f"], there["best_f"], rtol=1e-6) == same


def test_the_trail_draws_cells_in_proportion_to_the_pheromone_matrix():
    trail = Trail(np.array([[[0, 2], [1, 2]]]), np.array([[2.0, 5.0]]), rounds=3)  # Q = 10
    trail.evaporate_and_deposit(0.5)
    trail.follow(np.array([[2.0, 0.0]]), np.array([1.0]))
    trail.evaporate_and_deposit(0.5)
    matrix = np.array([[3.75, 0.5, 10], [10, 0, 4.25]])
    np.testing.assert_allclose(trail.levels(3)[0], matrix)
    paths = trail.walk(arena([0, 1], 2), 40_000, None)[0].astype(int)
    shares = [np.bincount(column, minlength=3) / 40_000 for column in paths.T]
    np.testing.assert_allclose(shares, matrix / 14.25, atol=0.01)


@pytest.mark.parametrize(("cut", "moved"), [(False, [-6.75, 6.75]), (True, [-6.75, 5.4])])
def test_a_box_moves_at_its_edge_and_shrinks_otherwise(cut, moved):
    method, place = RACO(trailing_cut=cut), arena([0, 11], 2, "start")
    domain = method.start(place)
    method.adjust_box(domain, np.array([[0, 5]]), place)
    np.testing.assert_allclose(np.vstack([domain.lower, domain.upper]).T, [moved, [0.55, 10.45]])
    low, high = method.edges(domain, np.arange(12)[None])
    assert (np.flatnonzero(low | high) + 1).tolist() == [1, 2, 10, 11, 12]


@pytest.mark.parametrize(("expand", "lower"), [("all", [-1.875, 3.625]), ("one", [0, 3.625])])
def test_araco_reopens_its_box_and_doubles_the_narrowest_variable(expand, lower):
    method, place = ARACO(expand=expand), arena([0, 11], 2, "start")
    domain = method.start(place)
    domain.best[:], domain.best_step[:], domain.stagnant[:] = 5, [1, 0.2], 30
    method.escape(domain, place)
    np.testing.assert_allclose(domain.lower[0], lower)
    assert domain.expansion.tolist() == [[1, 2]]


def test_a_particle_is_mirrored_at_the_wall():
    swarm = SimpleNamespace(x=np.array([[[11.0, 5, -3]]]), velocity=np.array([[[2.0, 2, -4]]]))
    bounce(swarm, arena([0, 10], 3))
    assert (swarm.x.ravel().tolist(), swarm.velocity.ravel().tolist()) == ([9, 5, 3], [-2, 2, 4])


def test_psaco_makes_p_plus_2pt_calls_and_narrows_its_ants():
    assert cell("psaco", "sphere", 1, 9, iterations=7)["evaluations"][0] == 10 + 2 * 10 * 7
    widths = [PSACO().trail_width(iteration, horizon=1000) for iteration in (1, 2, 999)]
    assert widths == pytest.approx([1, 0.94, 1e-3])


def test_de_picks_three_different_others():
    chosen = np.stack(
        [*three_others(arena([0, 1], 1, runs=300), 4), np.tile(np.arange(4), (300, 1))]
    )
    assert (np.sort(chosen, axis=0) == np.arange(4)[:, None, None]).all()
    assert len({tuple(triple) for triple in chosen[:3, :, 0].T}) == 6
