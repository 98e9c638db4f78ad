from pathlib import Path

import numpy as np
import pytest

import formicary
from tests.support import assert_same_rows, run_here, stored

JOB = {"algorithms": "random", "dimensions": 2, "seeds": 3, "stop": {"evaluations": 1}}
SHARED = {"seeding": "shared"}
BUILT_IN = JOB | {"functions": [{"name": name, "box": [0, 1]} for name in ("sphere", "ackley")]}
OWN = JOB | {
    "functions": [{"name": lambda x, k=k: k, "label": f"f{k}", "box": [0, 1]} for k in (1, 2)]
}


def first_points(job, out):
    return {tuple(x) for x in run_here(job, out)["best_x"]}


@pytest.mark.parametrize("job", [BUILT_IN, OWN])
def test_each_problem_has_its_own_numbers_unless_they_are_shared(job):
    job = job | {"scenarios": ["standard", {"name": "free", "bounds": "start"}]}
    assert len(first_points(job, "independent")) == 12
    assert len(first_points(job | SHARED, "shared")) == 3


def test_shared_seeding_gives_the_numbers_of_the_first_release():
    first = np.random.Generator(np.random.SFC64(np.random.SeedSequence(0, spawn_key=(0, 0))))
    assert tuple(first.random(2)) in first_points(BUILT_IN | SHARED, "out")
    assert formicary.minimize(sum, [(0, 1)] * 2, "random", 1).x.tolist() == (
        stored("out").query("seed == 0")["best_x"].iloc[0].tolist()
    )


def test_a_larger_budget_and_a_label_change_no_number():
    short = run_here(BUILT_IN, "short")
    functions = [entry | {"label": entry["name"].upper()} for entry in BUILT_IN["functions"]]
    long = run_here(BUILT_IN | {"functions": functions, "stop": {"evaluations": 9}}, "long")
    assert [trace[0] for trace in long["trace_best"]] == short["best_f"].tolist()


def test_a_new_label_for_an_object_repeats_no_run():
    run_here(OWN, "out")
    relabelled = [entry | {"label": entry["label"] * 2} for entry in OWN["functions"]]
    assert len(run_here(OWN | {"functions": relabelled}, "out")) == len(stored("out")) == 6


@pytest.mark.parametrize("seeding", ["shared", "independent"])
def test_a_job_without_the_key_follows_its_folder_also_without_a_manifest(seeding):
    first = run_here(BUILT_IN | {"seeding": seeding}, "out")
    assert_same_rows(run_here(BUILT_IN, "out"), first)
    Path("out/manifest.json").unlink()
    assert_same_rows(run_here(BUILT_IN, "out"), first)
    assert len(stored("out")) == 6


def test_merge_never_pools_the_two_kinds(cli):
    run_here(BUILT_IN, "a"), run_here(BUILT_IN | SHARED | {"seeds": [7, 8, 9]}, "b")
    assert cli("merge", "a", "b", "--out", "c", "--no-report").status == 0
    assert formicary.tables("c")["summary"]["runs"].tolist() == [3] * 4
