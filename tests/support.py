"""What many tests share."""

import os
import shutil
import socket
import subprocess
import sys
import textwrap
import time
from pathlib import Path

import pandas as pd
import pytest

import formicary
from formicary.runner.engine.rows import rows_of
from formicary.runner.engine.stack import run_stack
from formicary.runner.grid.load import load_grid

ROOT = Path(__file__).parent.parent
BIN = Path(sys.executable).parent
COMMAND = str(BIN / "formicary")


def command(*words, timeout=240, **options):
    """The installed command, in a process of its own."""
    return subprocess.run(
        [COMMAND, *map(str, words)], capture_output=True, text=True, timeout=timeout, **options
    )


def start(*words, **options):
    return subprocess.Popen(
        [COMMAND, *map(str, words)],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        **options,
    )


def wait_for(condition, what, seconds=120):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.05)
    return found


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def write(path, text):
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(textwrap.dedent(text).lstrip("\n"), encoding="utf-8")
    return path


def parts(folder):
    return sorted(Path(folder, "runs").glob("*.parquet"))


def stored(folder):
    """The rows as any Parquet reader sees them, repeats included."""
    return pd.read_parquet(Path(folder, "runs"))


def comparable(frame):
    frame = frame.drop(columns="seconds").sort_values("run_id", ignore_index=True)
    return frame.map(lambda value: value.tobytes() if hasattr(value, "tobytes") else value)


def assert_same_rows(first, second):
    assert len(first) > 0
    pd.testing.assert_frame_equal(comparable(first), comparable(second), check_exact=True)


def run_here(job, out, **options):
    return formicary.run(job, out, workers=0, **{"report": False, "quiet": True, **options})


def cell(algorithm, function, seeds, dimension=None, scenario="standard", seeding=None, **stop):
    """The rows of one cell, with no folder."""
    job = {"algorithms": [algorithm], "functions": [function], "dimensions": dimension}
    grid = load_grid(
        job | {"scenarios": [scenario], "seeds": seeds, "seeding": seeding, "stop": stop}
    )
    method, problem = grid.methods[0], grid.problems[0]
    stacks = [grid.seeds] if method.stacks else [[seed] for seed in grid.seeds]
    batches = [rows_of(method, problem, run_stack(method, problem, stack)) for stack in stacks]
    return pd.concat([batch.to_pandas() for batch in batches], ignore_index=True)


def tool(name):
    """A program that pip cannot install. CI requires it; elsewhere its tests are skipped."""
    found = shutil.which(name, path=f"{os.environ['PATH']}:/usr/sbin:/sbin")
    if not found:
        stop = pytest.fail if os.environ.get("FORMICARY_TEST_REQUIRE_TOOLS") else pytest.skip
        stop(f"{name} is not installed")
    return found


def reference(name):
    """Other people's files, of which the project holds no copy."""
    path = Path(os.environ.get("FORMICARY_TEST_REFERENCE", "/nonexistent"), name)
    if not path.exists():
        pytest.skip(f"set FORMICARY_TEST_REFERENCE to a folder that holds {name}")
    return path
