"""Writes the results, pickles and surface.json of tests/data/released-COMMIT.

It ran once for each release, and is kept to show how they were made. From the project's root:

    PYTHONPATH=CHECKOUT_OF_THE_RELEASE python tests/released/record.py
"""

import json
import os
import pickle
import pickletools
import re
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import cloudpickle
from surface import DATA, FIRST, PARTS, SECOND, THIRD, arithmetic

import formicary

# One from each family of functions that `pickle` can write.
PROBLEMS = {"sphere": 3, "rastrigin": 3, "branin": 2, "hartmann_3": 3, "cec2019_f1": 9}
ENGINEERING = {"gear_train": 4, "pressure_vessel_continuous": 4}
# Pickled without a dimension, since a problem would hold the organisers' unlicensed data.
CEC = ("cec2017_f5", "cec2017_f13", "cec2017_f23", "cec2022_f1", "cec2022_f10")
COMMAND = ("-m", "formicary")
RUN = (*COMMAND, "run", "job.toml", "--workers", "0", "--no-report")
PAPER = (*COMMAND, "reproduce", "psaco", "--table", "1", "--seeds", "2", "--workers", "0")


def record_folder(home, *words, status=0, results="results"):
    """Runs a job, and merges its many small parts into one, which saves most of their size."""
    home.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as out:
        assert subprocess.run([sys.executable, *words, out], cwd=home).returncode == status
        merge = [sys.executable, *COMMAND, "merge", out, "--out", results, "--no-report"]
        subprocess.run(merge, cwd=home, check=True)
    for path in home.glob(f"{results}/failures/*.json"):
        # A traceback names files by their paths on this machine. Keep only each file's name.
        path.write_text(re.sub(r'(File \\")[^"]*/', r"\1", path.read_text()))


def record_simulator(home, kill_at):
    """Runs a job to its end, and again until `kill -9` meets it at a simulation."""
    run, log = [sys.executable, *RUN, "--out"], home / "simulations.txt"
    environment = os.environ | {"SIMULATIONS": str(log), "PAUSE": "0.06"}
    log.touch()
    with subprocess.Popen([*run, "results"], cwd=home, env=environment) as driver:
        while len(log.read_text().splitlines()) < kill_at:
            assert driver.poll() is None
            time.sleep(0.005)
        driver.kill()
    log.unlink()
    subprocess.run([*run, "finished"], cwd=home, env=environment, check=True)


def caught(function, *arguments):
    try:
        function(*arguments)
    except formicary.FormicaryError as error:
        return error
    raise AssertionError(f"{function.__name__} raised nothing")


def without_paths(pickled):
    """A pickle in which each path of this machine is cut to its file's name."""
    steps = list(pickletools.genops(pickled))
    ends = [start for _, _, start in steps[1:]] + [len(pickled)]
    pieces = []
    for (opcode, text, start), end in zip(steps, ends, strict=True):
        if isinstance(text, str) and text.startswith("/"):
            name = Path(text).name.encode()
            pieces.append(pickle.SHORT_BINUNICODE + bytes([len(name)]) + name)
        elif opcode.name != "FRAME":  # frames are optional, and hold the old lengths
            pieces.append(pickled[start:end])
    return b"".join(pieces)


def with_value(problem):
    point = (0.3 * problem.lower + 0.7 * problem.upper).tolist()
    return problem, point, float(problem(point))


def record_pickles(release, dimensions, **more):
    contents = more | {
        "problems": [with_value(formicary.function(*pair)) for pair in dimensions.items()],
        "benchmark": formicary.function("rastrigin", 2).benchmark,
        "footprint": formicary.Footprint(batch=7, effort=2.0),
        "names": {name: getattr(formicary, name) for name in formicary.__all__ if name[0] != "_"},
        "errors": {
            "job": caught(formicary.run, {"algorithms": "no-such-method", "functions": "sphere"}),
            "folder": caught(formicary.load, "no-such-folder"),
            "column": caught(formicary.load, "no-such-folder", ["no-such-column"]),
        },
    }
    (release / "pickles").mkdir()
    for name, content in contents.items():
        (release / "pickles" / f"{name}.pickle").write_bytes(pickle.dumps(content, protocol=4))
    # What a script's __main__ defines is pickled by value.
    study = {"__name__": "__main__"}
    source = (FIRST / "objects" / "study.py").read_text().partition("if __name__")[0]
    exec(compile(source, "study.py", "exec"), study)
    record_cloudpickle(release, "own", {"algorithm": study["Cloud"], "benchmark": study["CONE"]})


def record_cloudpickle(release, name, content):
    pickled = without_paths(cloudpickle.dumps(content, 4))
    (release / "pickles" / f"{name}.cloudpickle").write_bytes(pickled)


def record_first():
    for name in ("methods", "own-files"):
        record_folder(FIRST / name, *RUN, "--out")
    record_folder(FIRST / "failed", *RUN, "--out", status=1)
    record_folder(FIRST / "half-finished", *RUN, "--shard", "1/2", "--out")
    record_folder(FIRST / "objects", "study.py")
    record_folder(FIRST / "paper", *PAPER, "--out")
    record_pickles(FIRST, PROBLEMS)


def record_second():
    for name, kill_at in {"command": 14, "auto": 35, "auto-levels": 35}.items():
        record_simulator(SECOND / name, kill_at)
    (SECOND / "auto" / "arithmetic.txt").write_text(arithmetic())
    record_folder(SECOND / "methods", *RUN, "--out")
    record_folder(SECOND / "cec", *RUN, "--out")
    record_folder(SECOND / "objects", "study.py")
    cec = [with_value(formicary.function(name, 10)) for name in CEC]
    record_pickles(
        SECOND,
        PROBLEMS | ENGINEERING,
        cec=[(problem.benchmark, point, value) for problem, point, value in cec],
        partial=partial(formicary.minimize, algorithm="de", evaluations=30),
    )
    record_cloudpickle(SECOND, "scipy_method", formicary.scipy_method("de", members=5))


def record_third():
    record_simulator(THIRD / "deck", 12)
    for name in ("methods", "published"):
        record_folder(THIRD / name, *RUN, "--out")
    record_pickles(THIRD, PROBLEMS | ENGINEERING)


def main():
    checkout = Path(formicary.__file__).parent
    commit = subprocess.check_output(["git", "rev-parse", "HEAD"], cwd=checkout, text=True)
    release = DATA / f"released-{commit[:7]}"
    assert release in PARTS, "only a released commit may write these files"
    {FIRST: record_first, SECOND: record_second, THIRD: record_third}[release]()
    surface = {part.__name__: part() for part in PARTS[release]}
    (release / "surface.json").write_text(json.dumps(surface, indent=1) + "\n")


if __name__ == "__main__":
    main()
