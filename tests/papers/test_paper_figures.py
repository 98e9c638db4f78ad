"""The report of `reproduce` has the papers' figures, with the right numbers in them."""

import csv
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure

import formicary
from formicary.runner.analysis.analysis import Analysis
from formicary.runner.analysis.experiment import Experiment
from formicary.runner.analysis.paper_figures import described, group_means
from formicary.runner.job.job_file import BUNDLED
from formicary.runner.papers.protocols import protocol
from formicary.runner.report.plots.kinds import Drawings
from formicary.runner.report.plots.papers import paper_drawings
from formicary.runner.run_job import Resources, run_job
from formicary.runner.store.folder import ResultFolder
from tests.support import run_here


def drawn(analysis):
    found = {}
    for drawing in paper_drawings(analysis, Drawings(analysis).styles):
        drawing.draw(found.setdefault(drawing.title, Figure().add_subplot()))
    return found


def points(axes, method):
    return [line.get_xydata() for line in axes.lines if line.get_label() == method]


def analysis_of(job):
    run_here(job, "out")
    return Analysis(Experiment(ResultFolder("out")))


def partly_run(paper, table, problems):
    """The analysis of a table, of which only the first job's first problems have run."""
    found = protocol(paper, [table], False, 2)
    first = found.grids[0]
    grids = [replace(first, problems=first.problems[:problems])]
    folder = ResultFolder("out")
    run_job(found.name, grids, folder, Resources(0, None), published=found.figures)
    return Analysis(Experiment(folder))


def published_rows(entry):
    with (BUNDLED / entry["paper"] / "published.csv").open(encoding="utf-8") as stream:
        rows = [row for row in csv.DictReader(stream) if row["table"] == entry["table"]]
    return [row | {"problem": f"{row['function']}, {row['dimension']}-D"} for row in rows]


@pytest.mark.parametrize("entry", [*described("comparisons")], ids=lambda entry: entry["title"])
def test_a_comparison_names_only_what_its_table_has(entry):
    rows = [row for row in published_rows(entry) if row["measure"] == entry["measure"]]
    assert set(entry["methods"]) <= {row["algorithm"] for row in rows}
    assert set(entry.get("problems", ())) <= {row["problem"] for row in rows}
    assert entry.get("domain") in {None, *(row["domain"] for row in rows)}


def test_the_groups_of_psacos_table_4_give_its_published_evaluations():
    (entry,) = described("summaries")
    counts = {
        row["problem"]: float(row["value"])
        for row in published_rows(entry)
        if (row["algorithm"], row["measure"]) == ("psaco", "mean_evaluations")
    }
    means = [np.mean([counts[name] for name in group]) for group in entry["groups"].values()]
    assert np.round(means).tolist() == entry["published"]["psaco"]["mean_evaluations"][:2]


def test_a_comparison_sets_our_mean_beside_the_published():
    analysis = partly_run("araco", "4", 1)
    figures = drawn(analysis)
    assert list(figures) == ["ARACO, Figure 4"]
    published, ours = points(figures["ARACO, Figure 4"], "araco")[:2]
    row = next(
        r for r in published_rows({"paper": "araco", "table": "4"}) if "iter" in r["measure"]
    )
    assert published[0, 0] == float(row["value"])
    assert ours[0, 0] == analysis.experiment.runs["iterations_to_target"].mean()


def test_a_summary_says_how_many_functions_it_rests_on():
    analysis = partly_run("psaco", "3", 2)
    table = group_means(analysis, *described("summaries"))
    row = table.set_index(["method", "measure", "group"]).loc["psaco", "mean_evaluations", "n < 4"]
    runs = analysis.experiment.frame().query("algorithm == 'psaco'")
    means = runs.groupby("function")["evaluations_to_target"].mean()
    assert row.tolist() == pytest.approx([286, means.mean(), 2, 8])


def test_a_curve_ends_at_the_last_iteration_with_the_final_error():
    job = {"name": "lifecycle-figures5-7", "algorithms": ["lifecycle", "ga"], "seeds": 3}
    stop = {"iterations": 7, "stop_at_target": False}
    analysis = analysis_of(job | {"functions": ["branin"], "stop": stop})
    (axes,) = drawn(analysis).values()
    for method, error in analysis.summary[["algorithm", "median_error"]].to_numpy():
        assert points(axes, method)[0][-1] == pytest.approx([7, error])


def test_the_first_population_does_not_flatten_the_curves():
    job = {"name": "lifecycle-figures8-9", "algorithms": ["lifecycle"], "seeds": 1}
    stop = {"iterations": 400, "stop_at_target": False}
    analysis = analysis_of(job | {"functions": ["rosenbrock"], "dimensions": 5, "stop": stop})
    (axes,) = drawn(analysis).values()
    iterations, errors = points(axes, "lifecycle")[0].T
    assert errors[iterations >= 4].max() < axes.get_ylim()[1] < errors[0]


def test_error_against_dimension_is_the_mean_and_other_jobs_get_no_paper_figure():
    job = {"algorithms": ["psaco"], "functions": ["ackley"], "dimensions": [5, 2], "seeds": 3}
    analysis = analysis_of(job | {"stop": {"evaluations": 100}})
    means = analysis.experiment.frame().groupby("dimension")["error"].mean()
    (line,) = points(formicary.plot("out", "error-by-dimension"), "psaco")
    np.testing.assert_allclose(line, means.reset_index())
    assert not drawn(analysis)
