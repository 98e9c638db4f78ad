import os

import pytest

import formicary
from tests.support import assert_same_rows, command, run_here, write

TINY = {"algorithms": "de", "functions": "branin", "seeds": 2, "stop": {"evaluations": 50}}


def test_a_tiny_job_starts_no_ray_and_own_code_may_still_crash(monkeypatch):
    monkeypatch.setattr("formicary.runner.backends.on_demand.TRIAL_SECONDS", 120)  # on any machine
    monkeypatch.setattr("formicary.runner.run_job._ray", lambda *_: pytest.fail("Ray started"))
    assert_same_rows(formicary.run(TINY, "out", report=False), run_here(TINY, "here"))
    crashing = {"name": lambda x: os.abort(), "box": [[0, 1]]}
    with pytest.warns(RuntimeWarning, match="the worker died: aborted"):
        runs = formicary.run(
            TINY | {"functions": [crashing, "branin"], "seeds": 1}, "own", report=False
        )
    assert runs["function"].tolist() == ["branin"]


@pytest.mark.slow
@pytest.mark.skipif(len(os.sched_getaffinity(0)) < 2, reason="one core never gains from Ray")
def test_a_job_that_proves_long_moves_to_ray():
    write(
        "model.py",
        """
        import sys, time
        def cost(x):
            on_ray = "ray" in sys.modules
            time.sleep(0 if on_ray else 0.5)
            return float(on_ray)
        """,
    )
    words = (
        "run -a de -f model.py:cost --box=0,1 -d 1 --seeds 40 --evaluations 4 -o out --no-report"
    )
    done = command(*words.split())
    assert done.returncode == 0, done.stderr
    where = formicary.load("out")["best_f"]
    assert (len(where), where.min(), where.max()) == (40, 0, 1)
