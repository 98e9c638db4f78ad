"""What the comparisons claim, on runs whose exact p-values can be counted by hand.

Five runs a side can be ordered in 252 ways. With U pairs out of order, the two-sided p-value is
2/252 for U = 0, and 8/252 = 0.032 for U = 2. Four runs a side give 2/70 = 0.029 at the least.
"""

import pytest

from formicary.runner.analysis.statistics import rank_sums
from tests.analysis.studies import one_problem, ranked

LOW, OVERLAPPING, HIGH = [1, 2, 3, 4, 10], [8, 9, 11, 12, 13], [21, 22, 23, 24, 25]


def median_marks(analysis):
    comparison = analysis.comparison
    return comparison.marks(analysis.summary["median_error"], comparison.errors, rank_sums).tolist()


def test_one_test_alone_needs_no_correction():
    comparison = one_problem(a=LOW, b=OVERLAPPING).comparison
    assert comparison.standings["standing"].tolist() == ["best", "worse"]
    assert comparison.standings["p_holm"].iloc[1] == pytest.approx(8 / 252)


def test_holms_correction_turns_two_narrow_losses_into_ties():
    analysis = one_problem(a=LOW, b=OVERLAPPING, c=OVERLAPPING)
    comparison = analysis.comparison
    assert comparison.standings["standing"].tolist() == ["best", "tied", "tied"]
    tests = comparison.against_reference
    assert tests["p"].tolist() == pytest.approx([8 / 252] * 2)
    assert tests["p_holm"].tolist() == pytest.approx([16 / 252] * 2)
    assert tests["outcome"].tolist() == ["tie", "tie"]
    assert median_marks(analysis) == ["best", "tied", "tied"]


def test_the_correction_stays_within_each_problem():
    standings = ranked("ab", "ba", seeds=4).comparison.standings
    assert standings["standing"].tolist() == ["best", "worse", "worse", "best"]
    assert standings["p_holm"].dropna().tolist() == pytest.approx([2 / 70] * 2)


def test_seeds_that_suffice_for_one_test_are_too_few_for_two():
    analysis = one_problem(a=LOW[:4], b=HIGH[:4], c=HIGH[:4])
    comparison = analysis.comparison
    assert comparison.standings["standing"].tolist() == ["best", *["too few seeds"] * 2]
    assert comparison.against_reference["outcome"].tolist() == ["too few seeds"] * 2
    assert comparison.against_reference[["p", "p_holm"]].isna().all(axis=None)
    assert comparison.wins[["ties", "too_few_seeds"]].to_numpy().tolist() == [[0, 1], [0, 1]]
    assert median_marks(analysis) == ["best", "", ""]
    assert comparison.ranks["best_or_tied"].tolist() == [1, 0, 0]


def test_wins_and_losses_are_those_of_the_method_against_the_reference():
    comparison = one_problem("b", a=LOW, b=HIGH, c=[31, 32, 33, 34, 35]).comparison
    wins = comparison.wins.set_index("algorithm")[["wins", "ties", "losses"]]
    assert wins.T.to_dict("list") == {"a": [1, 0, 0], "c": [0, 0, 1]}
