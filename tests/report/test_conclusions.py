"""The report's first sentences name the right methods, and claim no more than the tests show."""

import numpy as np
import pytest

from formicary.runner.report.conclusions import answer, leaders
from formicary.runner.report.plots.figures import cliques
from tests.analysis.studies import one_problem, ranked, study


def test_the_winner_is_named_whatever_its_place_in_the_job():
    analysis = ranked("bca", "bca", "cba", seeds=5)
    assert answer(analysis) == [
        "b ranks first of 3 methods, on 3 problems.",
        "It is the best, or tied with the best, on 2, and significantly better than every other "
        "method on 2.",
        "For Friedman's test across problems there are too few problems: the test needs 5 "
        "different functions.",
    ]
    assert leaders(analysis).frame["first"].tolist() == ["b", "b", "c"]


def test_beating_one_rival_is_not_beating_every_other():
    analysis = one_problem(a=[21, 22, 23, 24, 25], b=[2, 4, 6, 8, 10], c=[1, 3, 5, 7, 9])
    headline, record, _ = answer(analysis)
    assert headline.startswith("c ranks first")
    assert record.endswith("better than every other method on none.")


def test_equal_mean_ranks_share_first_place():
    assert answer(ranked("bca", "cba"))[0].startswith("b and c share first place")


def test_only_those_beyond_the_critical_difference_are_behind():
    # The mean ranks are 1, 2 and 3. Demšar (2006), table 5a, gives q = 2.343 for three methods.
    analysis = ranked(*["cab"] * 5)
    gap = analysis.comparison.friedman["critical_difference"].iloc[0]
    assert gap == pytest.approx(2.343 * np.sqrt(3 * 4 / (6 * 5)), abs=1e-3)
    _, seeds, across = answer(analysis)
    assert seeds.startswith("There are too few seeds")
    assert across.endswith("Significantly behind: b. Not shown to be behind: a.")
    assert cliques(np.array([1.0, 2.0, 3.0]), gap) == [(0, 1), (1, 2)]


def test_an_order_that_may_be_chance_puts_nobody_behind():
    analysis = ranked("abc", "bca", "cab", "abc", "acb")
    assert answer(analysis)[-1].startswith("Across problems the order may be chance")
    assert analysis.comparison.friedman["note"].iloc[0] == "no difference is shown"


def test_only_the_biased_method_is_called_biased():
    near, far = [[1, 2, 3, 4, 5]], [[1001, 1002, 1003, 1004, 1005]]
    analysis = study({"a": near, "b": near}, {"a": near, "b": far})
    assert answer(analysis)[-1] == "Biased, and much worse when the optimum moves: b."
