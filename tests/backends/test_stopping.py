"""What a job says when a scheduler stops it, or when a cluster does not take it."""

import signal
import threading
from contextlib import suppress

import pytest

from formicary.runner.backends.ray.attach import CLIENT_DID_NOT_START, explain
from formicary.runner.errors import ClusterError
from formicary.runner.run_job import _sigterm_interrupts


def lose_the_head(signalled):
    with _sigterm_interrupts():
        if signalled == "before":
            with suppress(KeyboardInterrupt):
                signal.raise_signal(signal.SIGTERM)
        elif signalled == "after":
            main = threading.get_ident()
            threading.Timer(0.01, signal.pthread_kill, (main, signal.SIGTERM)).start()
        raise ClusterError("Ray's head has died")


@pytest.mark.parametrize(
    ("signalled", "ending"),
    [("before", KeyboardInterrupt), ("after", KeyboardInterrupt), ("never", ClusterError)],
)
def test_a_head_that_is_stopped_with_the_job_is_no_error(signalled, ending):
    with pytest.raises(BaseException) as raised:  # noqa: PT011
        lose_the_head(signalled)
    assert raised.type is ending


def test_a_failure_on_the_server_is_told_with_its_cause():
    error = ConnectionAbortedError(
        "Initialization failure from server:\nTraceback (most recent call last):\n"
        '  File "proxier.py"\nRuntimeError: Starting Ray client server failed.\n'
    )
    assert str(explain(error, "ray://head")).endswith("Starting Ray client server failed.")


@pytest.mark.parametrize(
    ("cause", "again"),
    [
        ("RuntimeError: Starting Ray client server failed.", True),
        ("psutil.ZombieProcess: PID still exists but it's a zombie (pid=71978)", True),
        ("RuntimeError: Version mismatch", False),
    ],
)
def test_only_a_server_that_died_at_its_start_is_tried_again(cause, again):
    assert (
        bool(CLIENT_DID_NOT_START.search(f"Initialization failure from server: {cause}")) == again
    )
