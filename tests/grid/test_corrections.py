import formicary
from formicary.algorithms import ALGORITHMS
from formicary.functions import CATALOGUE
from formicary.runner.grid import corrections
from formicary.runner.grid.problems import GridProblem
from tests.support import run_here, stored, write

JOB = {"algorithms": ["de", "pso"], "functions": "branin", "seeds": 2, "stop": {"evaluations": 30}}


def test_each_revision_says_why():
    for name, subject in (ALGORITHMS | CATALOGUE).items():
        assert all((name, n) in corrections.REVISIONS for n in range(2, subject.revision + 1))


def test_a_corrected_method_is_run_again_with_its_reason(monkeypatch, capsys):
    run_here(JOB, "out")
    monkeypatch.setattr(ALGORITHMS["de"], "revision", 2, raising=False)
    monkeypatch.setitem(corrections.REVISIONS, ("de", 2), "it crossed the wrong genes")
    line = "Corrected: the stored runs of de are made again, because it crossed the wrong genes"
    for said in (True, False):
        assert len(run_here(JOB, "out", quiet=False)) == 4
        assert (line in capsys.readouterr().err) == said
    assert len(stored("out")) == 6


def test_only_the_runs_that_box_only_changes_are_made_again(monkeypatch, cli):
    write(
        "model.py",
        """
        import formicary
        SLOPE = formicary.Benchmark("slope", lambda x: x.sum(-1), (0, 1), 0, 0, box_only=True)
        """,
    )
    words = "run -a de -f model.py:SLOPE -s standard -s outside --seeds 1 --evaluations 30"
    words = f"{words} -w 0 -o out --no-report".split()
    with monkeypatch.context() as released:
        released.setattr(GridProblem, "_leaves_own_box", False)
        cli(*words)
    assert "because `box_only` was ignored" in cli(*words).err
    assert sorted(stored("out")["scenario"]) == ["outside", "outside", "standard"]
    assert len(formicary.load("out")) == 2
