"""Worked examples, and statsmodels as a second opinion."""

from math import inf

import numpy as np
import pytest
from pytest import approx  # noqa: PT013
from statsmodels.stats.libqsturng import qsturng
from statsmodels.stats.multitest import multipletests
from statsmodels.stats.nonparametric import rank_compare_2indep
from statsmodels.stats.oneway import anova_oneway

import formicary
from formicary.runner.analysis import curves, statistics
from formicary.runner.analysis.experiment import Experiment
from formicary.runner.report.plots.figures import cliques
from formicary.runner.store.folder import ResultFolder
from tests.scripted import scripted


def test_rank_sum_by_hand():
    pairs = [([1, 2, 3, 4], [5, 6, 7, inf]), ([1, 2, 3, 5], [4, 6, 7, 8]), ([0, 0, 0], [0, 0])]
    tests = statistics.rank_sums([tuple(map(np.array, pair)) for pair in pairs])
    assert tests.p == approx([2 / 70, 4 / 70, 1])
    assert tests.a12 == approx([1, 15 / 16, 0.5])


def test_rank_sum_and_a12_against_a_permutation_and_statsmodels():
    rng = np.random.default_rng(0)
    a, b = rng.normal(0, 1, 25).round(1), rng.normal(0.5, 1, 30).round(1)
    tests = statistics.rank_sums([(a, b)])
    assert tests.a12[0] == approx(rank_compare_2indep(b, a).prob1)
    pooled = np.concatenate([a, b])
    ranks = (pooled[:, None] > pooled).sum(1) + (pooled[:, None] == pooled).sum(1) / 2
    sums = rng.permuted(np.tile(ranks - ranks.mean(), (40_000, 1)), axis=1)[:, :25].sum(1)
    assert tests.p[0] == approx(
        (abs(sums) >= abs((ranks - ranks.mean())[:25].sum())).mean(), abs=0.005
    )


def test_holm():
    assert statistics.holm(np.array([0.01, 0.04, 0.03]), [0, 0, 0]) == approx([0.03, 0.06, 0.06])
    rng = np.random.default_rng(0)
    p, family = rng.random(60) ** 4, rng.integers(4, size=60)
    for members in family == np.arange(4)[:, None]:
        assert statistics.holm(p, family)[members] == approx(
            multipletests(p[members], method="holm")[1]
        )


def test_friedman_and_the_critical_difference():
    ranks = np.array([[1, 2, 3]] * 5 + [[2, 1, 3]], dtype=float)
    statistic = 12 / (6 * 3 * 4) * (7**2 + 11**2 + 18**2) - 3 * 6 * 4
    assert statistics.friedman(ranks) == approx((statistic, np.exp(-statistic / 2)))
    # Friedman's statistic is N (k - 1) times the share of the ranks' variance that methods explain.
    f = anova_oneway(list(ranks.T), use_var="equal").statistic
    assert statistic == approx(6 * 2 * (2 * f) / (2 * f + 15))
    assert statistics.friedman(np.full((6, 3), 2.0)) == (0, 1)
    assert statistics.critical_difference(4, 14, 0.05) == approx(
        1.25, abs=0.005
    )  # Demšar's example
    assert statistics.critical_difference(18, 57, 0.05) == approx(
        qsturng(0.95, 18, inf) / 2**0.5, rel=2e-3
    )
    assert cliques(np.array([1, 1.5, 2.4, 4.0]), 1) == [(0, 1), (1, 2)]


def test_the_summary_by_hand():
    scripted({"a": [(10, 0), (30, 0), (100, 2.0), (100, 6.0)], "b": [(100, 1.0)] * 4})
    a, b = formicary.tables("out")["summary"].itertuples()
    assert (a.runs, a.success_rate, a.median_evaluations_to_target) == (4, 0.5, 20)
    assert (a.best_error, a.median_error, a.mean_error, a.worst_error) == (0, 1, 2, 6)
    assert a.std_error == approx(8**0.5)
    assert (a.ert, a.ert_high, b.ert) == ((10 + 30 + 200) / 2, inf, inf)  # 1 in 16 resamples fails
    assert 10 <= a.ert_low <= 25


def test_the_ert_interval_agrees_with_scipys_bootstrap():
    from scipy.stats import bootstrap

    runs = [(n, 0) for n in range(5, 85, 4)] + [(100, 1.0)] * 10
    scripted({"a": runs})
    ours = formicary.tables("out")["summary"].iloc[0]
    spent, error = np.transpose(runs)
    theirs = bootstrap(
        (spent, error == 0),
        lambda s, ok: s.sum() / ok.sum(),
        paired=True,
        method="percentile",
        random_state=0,
    )
    assert (ours["ert_low"], ours["ert_high"]) == approx(
        tuple(theirs.confidence_interval), rel=0.06
    )


def test_errors_under_the_target_tie_and_fewer_evaluations_win():
    seeds = range(10)
    scripted(
        {
            "exact but slow": [(50 + seed, 0) for seed in seeds],
            "quick": [(10 + 2 * seed, 9e-9) for seed in seeds],
            "as quick": [(11 + 2 * seed, 0) for seed in seeds],
            "near miss": [(1, 2e-8)] * 10,
        }
    )
    tables = formicary.tables("out", reference="As Quick")
    assert tables["standings"]["standing"].tolist() == ["worse", "best", "tied", "worse"]
    assert tables["standings"]["rank"].tolist() == [3, 1, 2, 4]
    assert tables["against_reference"]["outcome"].tolist() == ["loss", "tie", "loss"]
    assert tables["against_reference"]["a12"].tolist() == approx([0, 0.55, 0])
    assert formicary.tables("out")["wins"][["wins", "ties", "losses"]].to_numpy().tolist() == [
        [1, 0, 0],
        [1, 0, 0],
        [0, 0, 1],
    ]
    assert "too few problems" in tables["friedman"]["note"][0]


@pytest.mark.parametrize(
    ("seeds", "standing"), [(1, "too few seeds"), (3, "too few seeds"), (4, "worse")]
)
def test_too_few_seeds_give_words_and_no_number(seeds, standing):
    scripted(
        {
            name: [(100, level + seed) for seed in range(seeds)]
            for name, level in (("a", 1), ("b", 9))
        }
    )
    row = formicary.tables("out")["standings"].iloc[1]
    assert (row["standing"], np.isnan(row["p_holm"])) == (standing, standing != "worse")


def test_ecdf_and_convergence_by_hand():
    # Of 51 targets from 100 to 1e-8, an error of 1.1 reaches the 10 above it.
    scripted({"a": [(10, 0), (100, 1.1)]})
    experiment = Experiment(ResultFolder("out"))
    edges, shares = curves.ecdf(experiment, experiment.cells)
    at = dict(zip(edges, shares.iloc[0], strict=True))
    assert [at[9], at[10], at[89], at[100]] == approx([0, 0.5, 0.5, (51 + 10) / 102])
    curve = curves.convergence(experiment, [0])[0]
    median = dict(zip(curve.evaluations, curve.median, strict=True))
    assert [median[9], median[10], median[100]] == approx([1000, 500, 0.55])
