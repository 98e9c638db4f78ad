"""The quoted rivals that another library has."""

import sys
import tomllib
from pathlib import Path

import pytest

import formicary
from formicary.runner.papers.protocols import protocol

JOBS = Path(__file__).parents[2] / "jobs"
LIBRARY_JOBS = [
    f"{paper.parent.name}/{name}"
    for paper in sorted(JOBS.glob("*/paper.toml"))
    for table in tomllib.loads(paper.read_text())["tables"]
    for name in table.get("library_jobs", ())
]


def measured(found):
    return {figure.get("algorithm") for figure in found.figures if figure["cells"]}


def test_they_are_tied_to_their_published_figures_except_in_a_quick_run():
    pytest.importorskip("mealpy")
    assert measured(protocol("araco", ["9"], False, 1)) >= {"woa", "ssa", "da", "fdo"}
    assert "woa" not in measured(protocol("araco", ["9"], True, 1))


def test_without_the_library_they_are_skipped_with_a_note(monkeypatch):
    monkeypatch.setitem(sys.modules, "mealpy", None)
    found = protocol("lifecycle", ["5"], False, 1)
    assert "hs" not in measured(found)
    assert "pip install --no-deps mealpy" in found.notes[0]


@pytest.mark.slow
@pytest.mark.parametrize("name", LIBRARY_JOBS)
def test_each_gets_through_its_first_iterations_on_every_problem_and_seed(name, tmp_path):
    pytest.importorskip("mealpy")
    job = tomllib.loads((JOBS / f"{name}.toml").read_text())
    job["stop"]["evaluations"] = 150
    runs = formicary.run(job, out=tmp_path / "out", workers=0)
    assert set(runs["evaluations"]) == {150}
    cells = runs["algorithm"].nunique() * runs["function"].nunique()
    assert len(runs) == cells * job["seeds"]
