"""Programs written against commit 8acdf3b keep working. Adding passes; removing fails."""

import json
from dataclasses import dataclass

import pytest

import formicary
from tests.released.surface import PARTS, RELEASED, losses
from tests.support import run_here, write

SURFACE = json.loads((RELEASED / "surface.json").read_text())
EVERY_KEY = """
    name = "keys"
    description = "Uses every key of the released job format"
    algorithms = [
        { name = "dasa-c", label = "cauchy", alpha = 0.5 },
        { name = "own.py:search", files = ["data.txt"] },
    ]
    dimensions = [2]
    scenarios = [
        "standard",
        { name = "east", box = [100, 200], bounds = "start" },
        { name = "turned", bounds = "hard", shift = true, rotate = true },
    ]
    seeds = [3, 5]

    [[functions]]
    name = "own.py:gain"
    label = "gain"
    box = [-1, 1]
    dimensions = [3]
    optimum = 0
    optimum_at = [0, 0, 0]
    maximize = true
    vectorized = true
    files = ["data.txt"]
    {stop}

    [stop]
    {stop}
"""
STOP_KEYS = """evaluations = "100*D"
    iterations = 10
    target = 1e-3
    relative_target = 1e-4
    stop_at_target = false
    checkpoints = [50]
    seconds = 60
    grid_step = 1e-5"""
OWN_CODE = """
    def search(objective, box, budget, rng):
        objective(box[:, 0])

    def gain(x):
        return -(x * x).sum(-1)

    def broken(x):
        raise ValueError("no value here")

    def interrupted(x):
        raise KeyboardInterrupt
"""


@pytest.mark.parametrize("part", SURFACE)
def test_nothing_released_is_lost(part):
    assert list(losses(SURFACE[part], PARTS[part]())) == []


@pytest.mark.parametrize(
    ("new", "lost"),
    [
        ({"added": 1, "columns": ["a", "b", "c"], "default": "1"}, 0),
        ({"columns": ["b", "a"], "default": "1"}, 1),
        ({"columns": ["a", "c", "b"], "default": "1"}, 1),
        ({"columns": ["a"], "default": "10"}, 2),
        ({}, 2),
    ],
)
def test_only_additions_at_the_end_are_no_loss(new, lost):
    assert len(list(losses({"columns": ["a", "b"], "default": "1"}, new))) == lost


def test_a_running_method_gets_all_that_arena_offered():
    @dataclass(frozen=True)
    class Inspector(formicary.Algorithm):
        def start(self, arena):
            for name in SURFACE["python_names"]["Arena"]["attributes"]:
                getattr(arena, name)
            assert arena.random.uniform(3, where=None).shape == (arena.runs, 3)
            assert arena.random.normal(3, where=None).shape == (arena.runs, 3)
            assert arena.random.integers(5, 3, where=None).shape == (arena.runs, 3)
            arena.evaluate(arena.sample(5))

    job = {"algorithms": Inspector, "functions": "branin", "seeds": 2, "stop": {"evaluations": 5}}
    assert list(run_here(job, "out")["evaluations"]) == [5, 5]


def test_every_job_key_is_accepted(cli):
    write("own.py", OWN_CODE)
    write("data.txt", "1")
    write("job.toml", EVERY_KEY.replace("{stop}", STOP_KEYS))
    plan = cli("plan", "job.toml")
    assert plan.status == 0, plan.err
    assert "12 runs" in plan.out


@pytest.mark.parametrize(
    ("objective", "status"), [("gain", 0), ("broken", 1), ("absent", 2), ("interrupted", 130)]
)
def test_exit_status(cli, objective, status):
    write("own.py", OWN_CODE)
    flags = "-a de --box=-1,1 -d 2 --seeds 1 --evaluations 10 --workers 0 --no-report"
    assert cli("run", "-f", f"own.py:{objective}", *flags.split()).status == status


@pytest.mark.parametrize("clause", [formicary.FormicaryError, ValueError])
def test_a_bad_job_is_caught_by(clause):
    with pytest.raises(clause, match="no-such-method"):
        run_here({"algorithms": "no-such-method", "functions": "sphere"}, "out")
