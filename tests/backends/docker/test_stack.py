"""`make compose` on a real engine, with a job that is interrupted and then loses a worker."""

import os
import signal
import subprocess
from contextlib import contextmanager
from pathlib import Path

import pytest

from tests.backends.docker.client import docker
from tests.support import assert_same_rows, parts, stored, wait_for, write

pytestmark = pytest.mark.docker

PROJECT = "formicary-test"
OURS = ("--quiet", "--filter", f"label=com.docker.compose.project={PROJECT}")
RUNS = 24

MODEL = """
import os
import time
from pathlib import Path

CENTRE = float(Path(__file__).with_name("centre.txt").read_text())


def cost(x):
    if "RAY_AUTH_TOKEN" in os.environ:  # slow in the stack only
        time.sleep(0.02)
        while Path("/tmp/hold").exists():
            Path("/tmp/held").touch()
            time.sleep(0.1)
    return float(((x - CENTRE) ** 2).sum())
"""
JOB = f"""
name = "own"
algorithms = ["one-plus-one"]
seeds = {RUNS}
functions = [{{ name = "model.py:cost", box = [[-5, 5], [-5, 5]], files = ["centre.txt"] }}]
stop = {{ evaluations = 60 }}
"""


@contextmanager
def make_compose(checkout, log):
    variables = {
        "COMPOSE_PROJECT_NAME": PROJECT,
        "JOB_DIR": str(Path("own").absolute()),
        "JOB": "jobs/job.toml",
        "WORKERS": "2",
    }
    with log.open("w") as stream:
        process = subprocess.Popen(
            ["make", "compose"],
            cwd=checkout,
            env=os.environ | variables,
            stdin=subprocess.DEVNULL,
            stdout=stream,
            stderr=stream,
            start_new_session=True,
        )
    try:
        yield process
    finally:
        if process.poll() is None:
            press_ctrl_c(process)
        print(log.read_text())  # pytest shows it if the test fails


def press_ctrl_c(process):
    os.killpg(process.pid, signal.SIGINT)
    return process.wait(timeout=120)


def wait_for_a_new_part(process, folder):
    before = len(parts(folder))
    wait_for(lambda: len(parts(folder)) > before or process.poll() is not None, "a run", 900)
    assert process.poll() is None


def kill_a_worker_inside_a_call():
    worker, _ = docker("ps", *OURS, "--filter", "label=com.docker.compose.service=worker").split()
    hold = "touch /tmp/hold; until [ -e /tmp/held ]; do sleep 0.1; done"
    docker("exec", worker, "timeout", "120", "sh", "-c", hold)
    docker("kill", worker)


def left_behind():
    return docker("ps", "--all", *OURS) + docker("network", "ls", *OURS)


def test_a_job_resumes_and_outlives_a_killed_worker(checkout):
    write("own/model.py", MODEL)
    write("own/centre.txt", "1.5")
    job, folder, log = write("own/job.toml", JOB), checkout / "results/own", Path("make.log")

    with make_compose(checkout, log) as first:
        wait_for_a_new_part(first, folder)
        assert press_ctrl_c(first) != 0
    assert left_behind() == ""
    done = len(stored(folder))
    assert 0 < done < RUNS

    with make_compose(checkout, log) as second:
        wait_for_a_new_part(second, folder)
        kill_a_worker_inside_a_call()
        assert second.wait(timeout=400) == 0
    assert left_behind() == ""
    assert f"{done} of {RUNS} are already done" in log.read_text()
    assert (folder / "report/index.html").stat().st_uid == os.getuid()

    # The same bits need the same libraries, so the image also makes the rows to compare with.
    docker(
        *("run", "--rm", "--network", "none", "--user", f"{os.getuid()}:{os.getgid()}"),
        *("--volume", f"{Path.cwd()}:/work", "--workdir", "/work", "--env", "HOME=/tmp"),
        *(f"{PROJECT}-driver", "formicary", "run", job, "--out", "alone"),
        *("--workers", "0", "--no-report"),
    )
    assert_same_rows(stored(folder), stored("alone"))
