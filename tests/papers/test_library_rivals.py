"""The quoted rivals that another library has."""

import sys

import pytest

from formicary.runner.papers.protocols import protocol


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
