"""What `formicary list` shows of functions, suites and libraries."""

import pytest

from formicary.functions import CATALOGUE
from formicary.functions.cec.data import FOLDER_VARIABLE


def words(cli, what):
    done = cli("list", what)
    assert done.status == 0, done.err
    return " ".join(done.out.split())


def test_every_function_has_an_optimum_without_the_cec_data(cli, monkeypatch, tmp_path):
    monkeypatch.setenv(FOLDER_VARIABLE, str(tmp_path))
    text = words(cli, "functions")
    assert text.count(" minimum ") + text.count(" maximum ") == len(CATALOGUE)
    assert "from its data" not in text
    assert "schwefel_2_26 any D [-500, 500] minimum -418.9829 * D" in text
    assert "cec2008_f3 D = 2 to 1000 [-100, 100] minimum 390" in text


def test_a_name_of_both_kinds_shows_the_method_and_then_the_suite(cli):
    text = words(cli, "dasa")
    assert text.startswith("dasa: ")
    assert text.index("scale_up") < text.index("the suite dasa cec2008_f1")


@pytest.mark.parametrize(
    ("what", "shown"),
    [
        ("bbob", "bbob_f24 D = 2 to 640 [-5, 5] minimum by instance"),
        ("scipy", "scipy/dual_annealing"),
        ("scipy/differential_evolution", "popsize = 15"),
        ("shifted", "scenario shifted the optimum moves"),
        ("quickstart", "job quickstart Six methods"),
        ("dasa/table4", "job dasa/table4 DASA, Table 4"),
    ],
)
def test_each_kind_of_name_is_listed(cli, what, shown):
    assert shown in words(cli, what)


def test_a_misspelt_function_gets_a_suggestion(cli):
    assert "did you mean 'rastrigin'" in cli("list", "rastrign").err
