"""Result folders written by a release open, report, export and resume."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import formicary
from tests.released.surface import FIRST, RELEASES, SECOND, THIRD
from tests.support import assert_same_rows, stored

STORED_RUNS = {
    FIRST / "methods/results": 288,
    FIRST / "own-files/results": 12,
    FIRST / "failed/results": 2,
    FIRST / "half-finished/results": 12,
    FIRST / "objects/results": 36,
    FIRST / "paper/results": 24,
    SECOND / "methods/results": 69,
    SECOND / "cec/results": 41,
    SECOND / "objects/results": 6,
    SECOND / "command/finished": 1,
    SECOND / "auto/finished": 1,
    THIRD / "methods/results": 93,
    THIRD / "published/results": 12,
    THIRD / "deck/finished": 1,
}
RESUME = ("run", "job.toml", "--out", "results", "--workers", 0, "--no-report")


def short(path):
    return str(path).partition("released-")[2]


def copy_here(home):
    """Copies a fixture to the working directory, and gives its stored rows."""
    shutil.copytree(home, ".", dirs_exist_ok=True)
    return stored("results")


def assert_kept(before, added=0):
    """The folder has gained just so many rows, and its job still counts every old row."""
    after = stored("results")
    old = after["run_id"].isin(before["run_id"])
    new = after.loc[~old, ["algorithm", "function", "scenario"]].drop_duplicates()
    assert len(after) == len(before) + added, f"new rows in these cells:\n{new}"
    assert_same_rows(before, after.loc[old, list(before)])
    assert sorted(formicary.load("results")["run_id"]) == sorted(after["run_id"])


@pytest.mark.parametrize("folder", STORED_RUNS, ids=short)
@pytest.mark.slow
def test_it_opens_reports_and_exports(cli, folder):
    before = stored(shutil.copytree(folder, "results"))
    assert len(before) == STORED_RUNS[folder]
    assert_same_rows(before, formicary.load("results")[list(before)])

    report = cli("report", "results", "--plots", 0)
    assert report.status == 0, report.err
    page = Path("results/report/index.html").read_text(encoding="utf-8")
    assert all(label in page for label in before["algorithm"].unique())

    for form in ("csv", "ioh"):
        export = cli("export", "results", "--format", form)
        assert export.status == 0, export.err
    assert sorted(pd.read_csv("results/export/runs.csv")["run_id"]) == sorted(before["run_id"])
    indexes = [json.loads(path.read_text()) for path in Path("results/export/ioh").rglob("*.json")]
    exported = sum(len(entry["runs"]) for index in indexes for entry in index["scenarios"])
    assert exported == (before["stop_reason"] != "imported").sum()  # those here have no traces
    assert_kept(before)


@pytest.mark.parametrize("release", RELEASES, ids=short)
def test_the_fixture_holds_every_released_method(release):
    released = json.loads((release / "surface.json").read_text())["job_names"]["algorithms"]
    assert set(stored(release / "methods" / "results")["algorithm"]) == set(released)


def test_a_finished_job_repeats_only_the_corrected_method(cli):
    before = copy_here(FIRST / "methods")
    corrected = before[before["algorithm"] == "cma-es"]
    resumed = cli(*RESUME)
    assert resumed.status == 0, resumed.err
    assert "very small or very large units" in resumed.out + resumed.err

    after = stored("results")
    old = after["run_id"].isin(before["run_id"])
    assert_same_rows(before, after.loc[old, list(before)])
    assert list(after.loc[~old, "algorithm"]) == ["cma-es"] * 16
    current = set(after["run_id"]) - set(corrected["run_id"])
    assert set(formicary.load("results")["run_id"]) == current


@pytest.mark.parametrize(
    "home",
    [
        FIRST / "own-files",
        SECOND / "methods",
        SECOND / "cec",
        THIRD / "methods",
        THIRD / "published",
    ],
    ids=short,
)
def test_a_finished_job_repeats_nothing(cli, home):
    before = copy_here(home)
    resumed = cli(*RESUME)
    assert resumed.status == 0, resumed.err
    assert_kept(before)


def test_an_own_method_makes_its_stored_runs_on_todays_cec_functions(cli):
    """A resume replays one run, and any of them may be the one."""
    before = copy_here(SECOND / "cec").set_index("run_id")
    shutil.rmtree("results")
    assert cli(*RESUME).status == 0
    after = stored("results").set_index("run_id")
    assert sorted(after.index) == sorted(before.index)
    for run_id, run in after.iterrows():
        trace = dict(zip(run["trace_evaluations"], run["trace_best"], strict=True))
        at_old_marks = [trace[count] for count in before["trace_evaluations"][run_id]]
        assert at_old_marks == pytest.approx(before["trace_best"][run_id], rel=1e-10)
        assert run["best_x"] == pytest.approx(before["best_x"][run_id], rel=1e-12)


def test_a_half_finished_job_does_only_its_missing_runs(cli):
    before = copy_here(FIRST / "half-finished")
    assert "12 of 24 runs done" in cli("status", "results").out
    resumed = cli(*RESUME)
    assert resumed.status == 0, resumed.err
    assert_kept(before, added=12)


def test_failed_runs_are_named_and_tried_again(cli):
    before = copy_here(FIRST / "failed")
    status = cli("status", "results").out
    assert "2 failed" in status
    assert "no value here" in status
    assert cli(*RESUME).status == 1
    assert_kept(before)


@pytest.mark.slow
def test_a_reproduced_table_repeats_no_run_and_adds_only_the_control_and_the_rival(cli):
    before = copy_here(FIRST / "paper")
    report = cli("report", "results", "--plots", 0)
    assert report.status == 0, report.err
    words = "reproduce psaco --table 1 --seeds 2 --workers 0 --out results"
    resumed = cli(*words.split())
    assert resumed.status == 0, resumed.err
    assert_kept(before, added=24)  # two methods, six problems, two seeds
    after = stored("results")
    assert set(after.loc[~after["run_id"].isin(before["run_id"]), "algorithm"]) == {"de", "cpso"}


@pytest.mark.usefixtures("same_bytecode")
@pytest.mark.parametrize("release", [FIRST, SECOND], ids=short)
@pytest.mark.slow
def test_python_objects_keep_their_ids(release):
    before = copy_here(release / "objects")
    # The warning says that runs failed, which would also leave the folder without new rows.
    script = [sys.executable, "-W", "error::RuntimeWarning", "study.py", "results"]
    resumed = subprocess.run(script, capture_output=True, text=True, timeout=120)
    assert resumed.returncode == 0, resumed.stderr
    assert_kept(before)
