"""Simulations that a release paid for are never made again, and lead to the row that it gave."""

import json
import os
import shutil
from collections import Counter
from pathlib import Path

import pytest

import formicary
from tests.released.surface import SECOND, THIRD, arithmetic
from tests.released.test_folders import RESUME, assert_kept, short
from tests.support import BIN, stored

SIMULATORS = (SECOND / "command", SECOND / "auto", SECOND / "auto-levels", THIRD / "deck")
CHECK_CALLS = 2
# Not `best_x`: 927bc58 stored the wall that was asked for, before `{wall:.1f}` rounded it.
OUTCOME = (
    *("run_id", "best_f", "best_constraints", "violation", "stop_reason"),
    *("evaluations", "failed_evaluations", "trace_evaluations", "trace_best"),
)


@pytest.fixture
def log(monkeypatch, tmp_path_factory):
    """The file to which each simulation adds its arguments."""
    log = tmp_path_factory.mktemp("log") / "simulations.txt"
    log.touch()
    monkeypatch.setenv("SIMULATIONS", str(log))
    monkeypatch.setenv("PATH", str(BIN), prepend=os.pathsep)
    return log


def lines(path):
    return Path(path).read_text().splitlines()


def journalled(folder):
    """The calls as the release wrote them, read without Formicary."""
    calls = [json.loads(line) for path in folder.glob("journal/*") for line in lines(path)]
    return sorted(calls, key=lambda call: call["number"])


def outcome(folder):
    (run,) = json.loads(
        stored(folder)[list(OUTCOME)].to_json(orient="records", double_precision=15)
    )
    return run


@pytest.mark.parametrize("state", ["results", "finished"])
@pytest.mark.parametrize("home", SIMULATORS, ids=short)
def test_every_call_is_read(home, state):
    written = journalled(home / state)
    read = formicary.evaluations(shutil.copytree(home / state, "results"))
    assert len(read) == len(written) > 10
    for row, call in zip(read.itertuples(), written, strict=True):
        assert (row.evaluation, list(row.x)) == (call["number"], call["x"])
        if call["error"]:
            assert row.error == call["error"]
        else:
            assert (row.value, list(row.constraints)) == (call["value"], call["constraints"])
            assert all(getattr(row, name) == v for name, v in call.get("outputs", {}).items())


def test_the_killed_command_has_each_kind_of_call_and_shows_its_best(cli):
    calls = journalled(shutil.copytree(SECOND / "command" / "results", Path("results")))
    errors = " ".join(call["error"] or "" for call in calls)
    assert "timed out" in errors
    assert "the mesh has collapsed" in errors
    values = [(call["value"], max(call["constraints"])) for call in calls if not call["error"]]
    best = min(value for value, violation in values if violation <= 0)
    assert min(values)[0] < best  # so only the constraints rule the lightest out
    assert str(best) in cli("best", "results").out
    assert "0 of 1 run" in cli("status", "results").out


@pytest.mark.parametrize("home", SIMULATORS, ids=short)
def test_a_killed_job_makes_only_its_missing_calls(cli, log, home):
    if home.name == "auto" and arithmetic() != (home / "arithmetic.txt").read_text():
        pytest.skip("a descent asks for other last digits on this processor, or with this SciPy")
    shutil.copytree(home, ".", dirs_exist_ok=True)
    paid, undisturbed = journalled(home / "results"), lines(home / "simulations.txt")
    missing = undisturbed[len(paid) :]
    assert len(missing) >= 10

    resumed = cli(*RESUME)
    assert resumed.status == 0, resumed.err
    now, then = outcome("results"), outcome("finished")
    trace = dict(zip(now.pop("trace_evaluations"), now.pop("trace_best"), strict=True))
    assert [trace[count] for count in then.pop("trace_evaluations")] == then.pop("trace_best")
    assert now == then
    checks = Counter(lines(log)) - Counter(missing)
    assert checks.total() <= CHECK_CALLS
    assert set(checks) <= {undisturbed[call["number"] - 1] for call in paid if not call["error"]}
    assert len(formicary.evaluations("results")) == len(undisturbed)


@pytest.mark.parametrize("home", SIMULATORS, ids=short)
def test_a_finished_job_makes_only_its_check_calls(cli, log, home):
    shutil.copytree(home, ".", dirs_exist_ok=True)
    shutil.rmtree("results")
    before = stored(Path("finished").rename("results"))
    resumed = cli(*RESUME)
    assert resumed.status == 0, resumed.err
    assert_kept(before)
    assert len(lines(log)) <= CHECK_CALLS
