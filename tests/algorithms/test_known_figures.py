"""Figures that an independent prototype of each method reached."""

import json

import pytest
from pytest import approx  # noqa: PT013

from tests.support import cell


def free(lower, upper):
    return {"name": "free", "box": [lower, upper], "bounds": "start"}


@pytest.mark.parametrize(("method", "iterations"), [("araco", 72), ("raco", 167)])
def test_iterations_to_1e_10_on_the_sphere(method, iterations):
    rows = cell(method, "sphere", 20, 10, free(-3, 7), iterations=400, target=1e-10)
    assert rows["iterations_to_target"].median() == approx(iterations, rel=0.07)
    assert (rows["evaluations"] > 750 * (rows["iterations"] - 1)).all()


@pytest.mark.parametrize(
    ("scenario", "araco", "raco"),
    [
        ("far-positive", 61, 154),
        ("far-negative", 70, 168),
        ("far-mixed", 79, 185),
        ("narrow", 42, 108),
        ("lopsided", 65, 159),
    ],
)
def test_zakharov_is_solved_from_every_far_box(scenario, araco, raco):
    stop = {"iterations": 400, "grid_step": 1e-5, "target": 1e-4, "stop_at_target": False}
    for method, iterations in (("araco", araco), ("raco", raco)):
        rows = cell(method, "zakharov", 8, 2, scenario, **stop)
        assert rows["success"].all()
        assert set(rows["stop_reason"]) == {"grid_step"}
        assert rows["iterations"].median() == approx(iterations, rel=0.15)


@pytest.mark.parametrize(
    ("method", "function", "dimension", "target", "success", "evaluations"),
    [
        ("psaco", "zakharov", 5, 1e-4, 1, 999),
        ("psaco", "goldstein_price", 2, 1e-3, 1, 747),
        ("psaco", "shekel_5", 4, 1e-4, 0.29, 1275),
        ("pso", "goldstein_price", 2, 1e-3, 1, 515),
    ],
)
def test_swarms(method, function, dimension, target, success, evaluations):
    rows = cell(method, function, 200, dimension, iterations=100 * dimension, target=target)
    assert rows["success"].mean() == approx(success, abs=0.1)
    assert rows["evaluations_to_target"].mean() == approx(evaluations, rel=0.12)


@pytest.mark.parametrize(("method", "evaluations"), [("dasa", 49_200), ("dasa-a", 55_100)])
def test_dasa_on_the_shifted_sphere(method, evaluations):
    rows = cell(method, "cec2008_f1", 6, 100, target=1e-9)
    assert rows["evaluations_to_target"].mean() == approx(evaluations, rel=0.03)


def test_dasa_as_printed_is_far_slower():
    printed = "dasa(scale_up=0.02, scale_down=0.01, max_weight=9)"
    assert cell(printed, "cec2008_f1", 1, 100, evaluations=50_000)["error"][0] > 1e-5


def test_dasa_diagnostics():
    counts = json.loads(cell("dasa-a", "cec2008_f2", 1, 100, evaluations=60_000)["diagnostics"][0])
    assert counts["improvements"] / counts["contests"] == approx(0.67, abs=0.02)
    early = map(json.loads, cell("dasa", "cec2008_f1", 25, 100, iterations=10)["diagnostics"])
    assert sum(run["central_choices"] / run["choices"] for run in early) / 25 == approx(
        0.144, abs=0.01
    )


@pytest.mark.parametrize(
    ("method", "function", "evaluations", "low", "high"),
    [
        ("gaco", "sphere", 49_650, 3200, 5200),
        ("gaco", "rastrigin", 19_650, 115, 155),
        ("gaco(variant=centred)", "sphere", 49_650, 1000, 2100),
        ("gaco(variant=diagonal)", "rastrigin", 19_650, 0, 0),
        ("gaco(variant=sweep)", "sphere", 49_650, 0.018, 0.04),
        ("saco", "rastrigin", 19_650, 40, 60),
    ],
)
def test_guided_aco_in_30_dimensions(method, function, evaluations, low, high):
    rows = cell(method, function, 12, 30, evaluations=evaluations, stop_at_target=False)
    assert low <= rows["best_f"].mean() <= high


@pytest.mark.slow
def test_the_life_cycle_in_30_dimensions():
    def errors(method, function):
        # Three seeds are too few for another set of streams to give this median.
        stop = {"iterations": 1000, "stop_at_target": False}
        return cell(method, function, 3, 30, seeding="shared", **stop)["error"]

    assert errors("lifecycle", "sphere").median() < 1e-30
    assert errors("lifecycle", {"name": "rosenbrock", "box": [-30, 30]}).median() == approx(
        24.6, rel=0.1
    )
    assert cell("lifecycle(landmark=scaled)", "rastrigin", 3, 30, iterations=800, target=0)[
        "success"
    ].all()


def test_the_ga_misses_the_exact_optimum():
    errors = cell("ga", "branin", 20, iterations=500, stop_at_target=False)["error"]
    assert 1e-6 < errors.mean() < 1e-2


def test_acor():
    sphere = cell("acor(q=1e-4)", "sphere", 20, 10, free(-3, 7), target=1e-10)
    assert sphere["evaluations"].median() == approx(1825, rel=0.08)
    assert cell("acor", "zakharov", 30, 2, target=1e-4)["evaluations"].mean() == approx(
        326, rel=0.15
    )


def test_only_rotating_acor_follows_a_turned_valley():
    plain, rotating = (
        cell({"name": "acor", "rotate": rotate}, "cigar", 5, 4, "rotated", evaluations=3000)[
            "error"
        ]
        for rotate in (False, True)
    )
    assert rotating.median() < 1e-6 < 1e-3 < plain.median()
