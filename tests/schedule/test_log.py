import logging

import pytest

from formicary.runner.backends.in_process import InProcessBackend
from formicary.runner.schedule.backend import Crash
from tests.support import run_here

RUN = "run -a de -f branin --seeds 2 --evaluations 30 -w 0 --no-report"


@pytest.mark.parametrize("words", [f"{RUN} --verbose", f"-v {RUN}"])
def test_verbose_says_what_was_planned_sent_and_stored(cli, words):
    said = cli(*words.split(), "-o", "out").err
    assert "planned job: 2 runs, of which out holds 0" in said
    assert "sent 2 runs (de on branin, 2-D, standard)" in said
    assert "stored 2 runs in runs/part-" in said
    assert "sent" not in cli(*RUN.split(), "-o", "other").err


def test_a_retry_is_logged_with_its_cause(caplog, monkeypatch):
    collect = InProcessBackend.collect

    def crash_once(backend, wait):
        monkeypatch.setattr(InProcessBackend, "collect", collect)
        return [(task, Crash("it fell over")) for task, _ in collect(backend, wait)]

    monkeypatch.setattr(InProcessBackend, "collect", crash_once)
    caplog.set_level(logging.INFO, "formicary")
    job = {"algorithms": "de", "functions": "branin", "seeds": 2, "stop": {"evaluations": 30}}
    assert len(run_here(job, "out")) == 2
    assert "retrying 2 runs (de on branin, 2-D, standard): it fell over" in caplog.messages
