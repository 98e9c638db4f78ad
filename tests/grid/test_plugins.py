from dataclasses import replace

import pytest

import formicary
from formicary.algorithms import ALGORITHMS
from formicary.functions import CATALOGUE
from formicary.runner.grid.load import load_grid
from formicary.runner.job.names import installed
from tests.support import write


@pytest.fixture
def _plugins(monkeypatch, tmp_path):
    write(
        "site/extra.py",
        """
        import formicary
        def search(objective, box, budget, rng): objective(box[:, 0])
        CONE = formicary.Benchmark("cone", lambda x: abs(x).sum(-1), (-2, 2))
        """,
    )
    write("site/extra-1.dist-info/METADATA", "Name: extra\nVersion: 1\n")
    write(
        "site/extra-1.dist-info/entry_points.txt",
        """
        [formicary.algorithms]
        newer = extra:search
        de = extra:search
        [formicary.functions]
        cone = extra:CONE
        """,
    )
    monkeypatch.syspath_prepend(tmp_path / "site")
    monkeypatch.setitem(ALGORITHMS, "newer", ALGORITHMS["pso"])
    monkeypatch.setitem(CATALOGUE, "cone", replace(CATALOGUE["sphere"], name="cone"))
    installed.cache_clear()
    yield
    installed.cache_clear()


@pytest.mark.usefixtures("_plugins")
def test_a_plugin_keeps_its_name_against_a_later_built_in():
    built_in = {"name": "formicary/newer", "label": "ours"}
    grid = load_grid({"algorithms": ["newer", built_in, "de"], "functions": "cone"})
    assert [method.code is not None for method in grid.methods] == [True, False, False]
    assert grid.problems[0].code is not None
    assert grid.notes == [
        "newer is the plug-in extra:search; for the built-in, write formicary/newer",
        "cone is the plug-in extra:CONE; for the built-in, write formicary/cone",
    ]
    assert formicary.function("cone", 1)([-2]) == 2
    assert formicary.function("formicary/cone", 1)([-2]) == 4
