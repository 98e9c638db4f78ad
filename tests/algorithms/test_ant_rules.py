"""That each ant method's `step` applies its rules. One that skips a rule still converges."""

from copy import deepcopy

import numpy as np
import pytest

from formicary.algorithms import (
    ACOR,
    ARACO,
    DASA,
    GACO,
    PSACO,
    RACO,
    DASAElitistStep,
    LifeCycle,
    SimpleACO,
)
from tests.algorithms.arenas import flat, sphere, watched


def colony(objective=sphere, **settings):
    """Two nests with no room for a third, and the arena with its first batches forgotten."""
    method, place = LifeCycle(nests=2, max_nests=2, **settings), watched(objective, [-5, 5], 3)
    nests = method.start(place)
    place.batches.clear()
    return method, nests, place


def lies_between(point, start, end):
    length = np.linalg.norm
    return np.isclose(length(point - start) + length(end - point), length(end - start), rtol=1e-12)


def test_children_lie_between_queen_and_male_and_are_fed_toward_a_better_worker():
    method, nests, place = colony(harshness=0)
    nests.worker_f[:] = -1  # better than every child
    old = deepcopy(nests)
    method.step(nests, place)
    assert [len(batch) for batch in place.batches] == [20, 20, 40]  # born, fed, foraging
    for index, (child, fed) in enumerate(zip(*place.batches[:2], strict=True)):
        nest = 0, index // 10
        assert any(lies_between(child, old.queen[nest], male) for male in old.males[nest])
        assert any(lies_between(fed, child, worker) for worker in old.workers[nest])
        assert (fed != child).all()


def test_no_child_is_fed_by_a_worse_worker():
    method, nests, place = colony(harshness=0)
    nests.worker_f[:] = 1e9
    method.step(nests, place)
    assert sum(map(len, place.batches)) == 20 + 40


@pytest.mark.parametrize(("harshness", "replaced"), [(2, 10), (0, 0)])
def test_children_replace_the_worst_workers_only_in_hard_times(harshness, replaced):
    method, nests, place = colony(harshness=harshness, lifetime=99)
    nests.age[:] = 10 + nests.worker_f.argsort().argsort()  # the age marks the rank
    method.step(nests, place)
    assert sorted(nests.age[0, 0]) == [1] * replaced + list(range(11, 31 - replaced))


def test_workers_die_at_the_end_of_their_lifetime():
    method, nests, place = colony(harshness=0, lifetime=3)
    ages = []
    for _ in range(4):
        method.step(nests, place)
        ages.append(np.unique(nests.age).item())
    assert ages == [1, 2, 0, 1]


def test_foragers_follow_equation_5_and_the_queen_migrates_to_the_best():
    method, nests, place = colony(groups=20, patience=9)  # every worker leads a group
    nests.failures[:], nests.landmarks[:] = 0, 0
    workers = nests.workers[0, 0, nests.worker_f[0, 0].argsort()]
    ratio = (sphere(workers[0]) / sphere(workers))[:, None]
    method.forage(nests, place)
    moved = workers + ratio * (0 - workers) + (1 - ratio) * (workers[0] - workers)
    np.testing.assert_allclose(nests.workers[0, 0], moved, atol=1e-12)
    assert nests.queen_f[0, 0] == 0


def test_children_on_free_land_found_nests():
    method, place = LifeCycle(nests=2, harshness=0), watched(sphere, [-5, 5], 3)
    nests = method.start(place)
    nests.males += 1000
    with np.errstate(invalid="ignore"):  # as the runner does: empty slots hold +inf
        method.step(nests, place)
    assert nests.alive.sum() > 2


def test_psaco_ants_scatter_around_the_leader_and_move_the_particles_that_they_beat():
    method, place = PSACO(particles=2000, sigma=0.3), watched(sphere, [1, 5], 2)
    swarm = method.start(place)
    leader = swarm.leader.copy()
    method.step(swarm, place)
    _, particles, ants = place.batches
    assert np.sqrt(((ants - leader) ** 2).mean()) == pytest.approx(0.3, rel=0.05)
    np.testing.assert_array_equal(sphere(swarm.x[0]), np.minimum(sphere(particles), sphere(ants)))


@pytest.mark.parametrize("rotate", [False, True])
def test_acor_draws_around_its_best_member_with_the_spread_of_its_archive(rotate):
    method = ACOR(archive=3, ants=1, q=1e-4, xi=0.5, rotate=rotate)
    place = watched(sphere, [-9, 9], 1, runs=2000)
    archive = method.start(place)
    archive.x[:], archive.values[:] = [3, 1, 7], [9, 1, 49]
    method.step(archive, place)
    ants = place.batches[1][:, 0]
    assert (ants.mean(), ants.std()) == pytest.approx((1, 0.5 * (2 + 6) / 2), abs=0.12)
    np.testing.assert_array_equal(archive.x[:, 0, 2], np.where(abs(ants) < 7, ants, 7))


def test_acor_weighs_ranks_by_a_normal_curve():
    weights = np.exp([0, -1 / 8, -4 / 8, -9 / 8])
    ceilings = ACOR(archive=4, q=0.5).rank_ceilings
    np.testing.assert_allclose(np.diff(ceilings, prepend=0), weights / weights.sum())


def test_simple_aco_evaporates_and_rewards_the_bin_of_its_best_ant():
    method, place = SimpleACO(bins=3), watched(sphere, [0, 3], 1)
    histogram = method.start(place)
    method.step(histogram, place)
    np.testing.assert_allclose(histogram.pheromone.ravel(), [1.45, 0.95, 0.95])


def test_gaco_shrinks_toward_its_best_ants_at_the_end_of_a_stage():
    method, place = GACO(), watched(lambda x: x[..., 0] - x[..., 1], [0, 16], 2)
    stage, boxes = method.start(place), []
    for place.iteration in range(1, 6):
        method.step(stage, place)
        boxes.append([*stage.lower[0], *stage.upper[0]])
    assert boxes == [[0, 0, 16, 16]] * 4 + [[0, 4, 12, 16]]


def test_dasa_moves_by_whole_multiples_of_a_step():
    method, place = DASA(ants=200, precision=1, max_weight=3), watched(sphere, [-5, 5], 4)
    method.step(method.start(place), place)  # the only steps are -1, 0 and 1
    start, candidates = place.batches
    assert np.unique((candidates - start).round(9)).tolist() == [-3, -2, -1, 0, 1, 2, 3]


def test_dasa_starts_anew_when_its_ants_no_longer_move():
    method, place = DASA(), watched(sphere, [-5, 5], 2)
    search = method.start(place)
    search.global_scale[:] = 1e-12
    method.step(search, place)
    assert (search.x != place.batches[0]).all()
    assert (search.global_scale, search.value) == (1, sphere(search.x))


def test_the_elitist_ant_repeats_the_last_winning_move():
    method, place = DASAElitistStep(), watched(lambda x: x.sum(-1), [-5, 5], 4)
    search = method.start(place)
    method.step(search, place)
    winner = search.x[0].copy()
    method.step(search, place)
    np.testing.assert_allclose(place.batches[2][-1] - winner, winner - place.batches[0][0])


@pytest.mark.parametrize("kind", [RACO, ARACO])
def test_the_grid_gains_a_division_and_an_ant_when_progress_stops(kind):
    method, place = kind(refine_after=2, rounds=1), watched(flat, [0, 11], 2)
    domain = method.start(place)
    for _ in range(4):
        method.step(domain, place)
    assert [len(batch) for batch in place.batches[1::2]] == [13, 13, 13, 14]


def test_araco_accelerates_at_an_edge_and_in_the_middle():
    method, place = ARACO(), watched(lambda x: 1 + sphere(x - [0, 5]), [0, 11], 2)
    domain = method.start(place)
    method.step(domain, place)
    np.testing.assert_allclose([domain.growth[0], domain.shrink[0]], [[1.5, 1.25], [0.05, 0.1]])


@pytest.mark.parametrize(("later", "expansion"), [(0.95, 2), (0.85, 1)])
def test_araco_expands_unless_it_gains_a_tenth(later, expansion):
    values = iter([1, 1, later, later])  # two batches an iteration
    place = watched(lambda x: next(values) * flat(x), [0, 11], 1)
    method = ARACO(expand_after=1, rounds=1)
    domain = method.start(place)
    method.step(domain, place)
    method.step(domain, place)
    assert domain.expansion.item() == expansion


def test_males_tend_to_be_farther_from_the_queen_than_workers():
    nests = LifeCycle(nests=2, max_nests=2).start(watched(flat, [-5, 5], 1, runs=50))
    queen = nests.queen[:, :, None]
    assert abs(nests.males - queen).mean() > 1.2 * abs(nests.workers - queen).mean()


def test_a_nest_reaches_half_way_to_where_the_next_queen_is_now():
    method, nests, place = colony()
    nests.queen[0] = [0, 0, 0], [3, 4, 0]
    method.step(nests, place)
    assert nests.radius.tolist() == [[2.5, 2.5]]


@pytest.mark.parametrize("rotate", [False, True])
def test_only_rotated_acor_stays_on_the_line_of_its_archive(rotate):
    method, place = ACOR(archive=3, rotate=rotate), watched(sphere, [-9, 9], 2)
    archive = method.start(place)
    archive.x[:] = [3, 1, 7]  # on the diagonal
    with np.errstate(invalid="ignore"):  # a line has no second axis
        method.step(archive, place)
    assert np.allclose(*place.batches[1].T) == rotate


def test_centred_gaco_shrinks_around_its_best_point():
    method, place = GACO(variant="centred"), watched(sphere, [0, 16], 2)
    stage = method.start(place)
    stage.elite[:] = 7, 9
    method.shrink(stage, place)
    assert [*stage.lower[0], *stage.upper[0]] == [1, 3, 13, 15]


def test_raco_evaporates_its_pheromone():
    def points(evaporation):
        method, place = RACO(evaporation=evaporation), watched(sphere, [-9, 9], 2)
        method.step(method.start(place), place)
        return np.concatenate(place.batches)

    assert not np.array_equal(points(0), points(0.9))
