"""Result folders written by commit 8acdf3b open, report, export and resume."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import formicary
from tests.released.surface import RELEASED
from tests.support import assert_same_rows, stored

STORED_RUNS = {
    "methods": 288,
    "own-files": 12,
    "failed": 2,
    "half-finished": 12,
    "objects": 36,
    "paper": 24,
}
RESUME = ("run", "job.toml", "--out", "results", "--workers", 0, "--no-report")


def copy_here(name):
    """Copies a fixture to the working directory, and gives its stored rows."""
    shutil.copytree(RELEASED / name, ".", dirs_exist_ok=True)
    return stored("results")


def assert_kept(before, added=0):
    """The folder has gained just so many rows, and its job still counts every old row."""
    after = stored("results")
    old = after["run_id"].isin(before["run_id"])
    new = after.loc[~old, ["algorithm", "function", "scenario"]].drop_duplicates()
    assert len(after) == len(before) + added, f"new rows in these cells:\n{new}"
    assert_same_rows(before, after.loc[old, list(before)])
    assert sorted(formicary.load("results")["run_id"]) == sorted(after["run_id"])


@pytest.mark.parametrize("name", STORED_RUNS)
def test_it_opens_reports_and_exports(cli, name):
    before = copy_here(name)
    assert len(before) == STORED_RUNS[name]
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
    assert exported == len(before)
    assert_kept(before)


def test_the_fixture_holds_every_released_method():
    released = json.loads((RELEASED / "surface.json").read_text())["job_names"]["algorithms"]
    assert set(stored(RELEASED / "methods" / "results")["algorithm"]) == set(released)


def test_a_finished_job_repeats_only_the_corrected_method(cli):
    before = copy_here("methods")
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


def test_a_finished_job_repeats_nothing(cli):
    before = copy_here("own-files")
    resumed = cli(*RESUME)
    assert resumed.status == 0, resumed.err
    assert_kept(before)


def test_a_half_finished_job_does_only_its_missing_runs(cli):
    before = copy_here("half-finished")
    assert "12 of 24 runs done" in cli("status", "results").out
    resumed = cli(*RESUME)
    assert resumed.status == 0, resumed.err
    assert_kept(before, added=12)


def test_failed_runs_are_named_and_tried_again(cli):
    before = copy_here("failed")
    status = cli("status", "results").out
    assert "2 failed" in status
    assert "no value here" in status
    assert cli(*RESUME).status == 1
    assert_kept(before)


@pytest.mark.slow
def test_a_reproduced_table_repeats_no_run_and_adds_only_the_control(cli):
    before = copy_here("paper")
    report = cli("report", "results", "--plots", 0)
    assert report.status == 0, report.err
    words = "reproduce psaco --table 1 --seeds 2 --workers 0 --out results"
    resumed = cli(*words.split())
    assert resumed.status == 0, resumed.err
    assert_kept(before, added=12)  # six problems, two seeds
    after = stored("results")
    assert set(after.loc[~after["run_id"].isin(before["run_id"]), "algorithm"]) == {"de"}


@pytest.mark.usefixtures("same_bytecode")
def test_python_objects_keep_their_ids():
    before = copy_here("objects")
    # The warning says that runs failed, which would also leave the folder without new rows.
    script = [sys.executable, "-W", "error::RuntimeWarning", "study.py", "results"]
    resumed = subprocess.run(script, capture_output=True, text=True, timeout=120)
    assert resumed.returncode == 0, resumed.stderr
    assert_kept(before)
