"""`plan`, and `run` after Ctrl-C, speak of the journal only where there can be one."""

from pathlib import Path

import pytest

from formicary.runner import run_job
from tests.support import write

OWN = ("-a", "de", "-f", "model.py:cost", "--box=-1,1", "-d", 2, "-o", "out")
BUILT_IN = ("-a", "de", "-f", "sphere", "-o", "out")
HERE = ("--workers", 0, "--no-report")


def write_slow_model(power=2):
    write("model.py", f"import time\ndef cost(x):\n    time.sleep(0.005)\n    return x[0]**{power}")


def test_a_folder_without_a_journal_gets_no_word_of_one(cli):
    assert "journal" not in cli("plan", *BUILT_IN).out
    cli("run", *BUILT_IN, "--seeds", 1, "--evaluations", 5, *HERE)
    assert not Path("out/journal").exists()
    assert "journal" not in cli("plan", *BUILT_IN).out


def test_only_the_runs_to_do_that_have_a_journal_are_counted(cli):
    write_slow_model()
    cli("run", *OWN, "--seeds", 2, "--evaluations", 5, *HERE)
    assert cli("plan", *OWN, "--seeds", 2, "--evaluations", 5).out.endswith("To do: 0 runs\n")
    assert "journal" not in cli("plan", *OWN, "--seeds", 3, "--evaluations", 5).out
    longer = ("plan", *OWN, "--seeds", 3, "--evaluations", 9)
    assert "The journal holds calls of 2 of them" in cli(*longer).out
    write_slow_model(power=44)
    assert "journal" not in cli(*longer).out


@pytest.mark.parametrize(("job", "journalled"), [(BUILT_IN, False), (OWN, True)])
def test_ctrl_c_names_the_journal_for_an_own_objective_only(cli, monkeypatch, job, journalled):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    write_slow_model()
    monkeypatch.setattr(run_job, "run_job", interrupt)
    done = cli("run", *job, *HERE)
    assert (done.status, "journal" in done.err) == (130, journalled)
