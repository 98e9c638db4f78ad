import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import formicary
from tests.report.test_feasibility import constrained
from tests.support import ROOT, parts, run_here


def test_the_best_point_has_its_names_and_every_digit_in_every_format(cli):
    job = {"algorithms": ["random", "de"], "functions": "speed_reducer", "seeds": 2}
    runs = run_here(job | {"stop": {"evaluations": 2000}}, "out")
    run = runs.loc[runs["best_f"].idxmin()]
    row = formicary.tables("out")["best"].iloc[0]
    assert (row["algorithm"], row["seed"], row["value"]) == (run.algorithm, run.seed, run.best_f)
    assert row["variables"] == run.best_variables
    printed = cli("best", "out").out
    assert f"teeth = {int(run.best_x[2])}\n" in printed
    cli("report", "out", "--plots", "0")
    files = ["index.html", "tables/best.csv", "tables/best.md", "tables/best.tex"]
    for text in (printed, *(Path("out/report", name).read_text() for name in files)):
        for number in (run.best_f, run.best_x[0], *run.best_constraints[:3]):
            assert repr(abs(float(number))) in text


@pytest.mark.parametrize(("maximize", "value"), [(False, 4), (True, 6)])
def test_a_feasible_point_wins_in_either_direction(maximize, value):
    constrained({"a": [(1, 1), (4, 0)], "b": [(6, -1), (9, 1)]}, maximize=maximize)
    row = formicary.tables("out")["best"].iloc[0]
    assert row["value"] == json.loads(row["variables"])["x0"] == value


def test_with_nothing_feasible_the_least_violation_is_shown_without_a_value(cli):
    constrained({"a": [(1, 3), (4, 0.5)]})
    assert np.isnan(formicary.tables("out")["best"]["value"][0])
    printed = cli("best", "out").out
    assert "no feasible point was found" in printed
    assert "constraint 1: 0.5 (violated)" in printed


def test_an_unfinished_run_gives_the_best_point_of_its_journal(cli):
    variables = {"span": (1, 2), "metal": {"choices": ["steel", "brass"]}}
    result = formicary.minimize(
        lambda span, metal: span + (metal == "steel"),
        variables,
        "de",
        40,
        constraints=lambda span, metal: 1.5 - span,
        out="out",
    )
    assert "journal" not in cli("best", "out").out
    parts("out")[0].unlink()
    row = formicary.tables("out")["best"].iloc[0]
    assert (row["value"], json.loads(row["variables"])) == (result.fun, result.variables)
    assert "the journal of an unfinished run" in cli("best", "out").out


def test_a_folder_of_format_1(cli):
    shutil.copytree(ROOT / "tests/data/results-format-1/results", "old")
    best = formicary.tables("old")["best"].set_index(["function", "dimension", "scenario"])
    assert best["value"].to_dict() == {
        problem: values.max() if problem[0] == "de_jong_max" else values.min()
        for problem, values in formicary.load("old").groupby(best.index.names)["best_f"]
    }
    assert "    x0 = " in cli("best", "old").out
