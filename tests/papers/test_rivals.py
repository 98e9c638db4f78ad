import numpy as np
import pandas as pd
import pytest
from scipy.stats import ttest_ind_from_stats

from formicary.runner.analysis.measures import ERROR
from formicary.runner.analysis.rules import Evidence, by_welch
from formicary.runner.papers.protocols import protocol


def verdict(errors, mean, deviation, runs=51):
    figure = {"measure": "mean_error", "reading": {"zero_below": 1e-8, "digits": 6}}
    figure |= {"published": mean, "published_std": deviation, "published_runs": runs}
    return by_welch(Evidence(figure, ERROR, np.mean(errors), pd.DataFrame({"error": errors})))[0]


def test_the_rule_is_welchs_test_at_one_percent():
    errors, found = np.arange(10.0, 18), set()
    for mean in np.arange(8, 19, 0.05):
        p = ttest_ind_from_stats(13.5, errors.std(ddof=1), 8, mean, 4, 25, equal_var=False).pvalue
        expected = "reproduced" if p >= 0.01 else "better" if mean > 13.5 else "worse"
        assert verdict(errors, f"{mean:.2f}", "4", 25) == expected
        found.add(expected)
    assert len(found) == 3


@pytest.mark.parametrize(
    ("errors", "mean", "expected"),
    [
        ([9e-9, 9.1e-9, 9.2e-9], "0", "reproduced"),
        ([2e-8, 2e-8], "0", "worse"),
        ([100.0004, 100.0004], "100", "reproduced"),
        ([100.001, 100.001], "100", "worse"),
        ([5.0], "0", "undecided"),
    ],
)
def test_runs_without_scatter(errors, mean, expected):
    assert verdict(errors, mean, "0") == expected


@pytest.mark.parametrize(
    ("name", "figures", "runs"), [("jso", 58, 51), ("lshade", 29, 51), ("lsrtde", 40, 25)]
)
def test_each_figure_has_the_authors_protocol_and_no_control(name, figures, runs):
    found = protocol(name, (), False, None)
    assert [(f["role"], len(f["cells"])) for f in found.figures] == [("main", 1)] * figures
    for grid in found.grids:
        assert ([method.label for method in grid.methods], len(grid.seeds)) == ([name], runs)
        assert all(p.stop.evaluations == 10_000 * p.dimension for p in grid.problems)


def test_a_table_is_chosen_by_its_dimension():
    assert {f["dimension"] for f in protocol("jso", ["30"], False, None).figures} == {30}
