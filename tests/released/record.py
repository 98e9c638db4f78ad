"""Writes the results, pickles and surface.json of tests/data/released-8acdf3b.

It ran once, and is kept to show how they were made. From the project's root:

    PYTHONPATH=CHECKOUT_OF_8acdf3b python tests/released/record.py
"""

import json
import pickle
import pickletools
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import cloudpickle
from surface import PARTS, RELEASED

import formicary

# One from each family of functions that `pickle` can write.
PROBLEMS = {"sphere": 3, "rastrigin": 3, "branin": 2, "hartmann_3": 3, "cec2019_f1": 9}
COMMAND = ("-m", "formicary")
RUN = (*COMMAND, "run", "job.toml", "--workers", "0", "--no-report")
PAPER = (*COMMAND, "reproduce", "psaco", "--table", "1", "--seeds", "2", "--workers", "0")


def record_folder(name, *words, status=0):
    """Runs a job, and merges its many small parts into one, which saves most of their size."""
    home = RELEASED / name
    home.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as out:
        assert subprocess.run([sys.executable, *words, out], cwd=home).returncode == status
        merge = [sys.executable, *COMMAND, "merge", out, "--out", "results", "--no-report"]
        subprocess.run(merge, cwd=home, check=True)
    for path in home.glob("results/failures/*.json"):
        # A traceback names files by their paths on this machine. Keep only each file's name.
        path.write_text(re.sub(r'(File \\")[^"]*/', r"\1", path.read_text()))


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


def record_pickles():
    problems = [formicary.function(name, dimension) for name, dimension in PROBLEMS.items()]
    points = [(0.3 * p.lower + 0.7 * p.upper).tolist() for p in problems]
    contents = {
        "problems": [(p, x, float(p(x))) for p, x in zip(problems, points, strict=True)],
        "benchmark": formicary.function("rastrigin", 2).benchmark,
        "footprint": formicary.Footprint(batch=7, effort=2.0),
        "names": {name: getattr(formicary, name) for name in formicary.__all__ if name[0] != "_"},
        "errors": {
            "job": caught(formicary.run, {"algorithms": "no-such-method", "functions": "sphere"}),
            "folder": caught(formicary.load, "no-such-folder"),
            "column": caught(formicary.load, "no-such-folder", ["no-such-column"]),
        },
    }
    (RELEASED / "pickles").mkdir()
    for name, content in contents.items():
        (RELEASED / "pickles" / f"{name}.pickle").write_bytes(pickle.dumps(content, protocol=4))
    # What a script's __main__ defines is pickled by value.
    study = {"__name__": "__main__"}
    source = (RELEASED / "objects" / "study.py").read_text().partition("if __name__")[0]
    exec(compile(source, "study.py", "exec"), study)
    own = {"algorithm": study["Cloud"], "benchmark": study["CONE"]}
    (RELEASED / "pickles" / "own.cloudpickle").write_bytes(without_paths(cloudpickle.dumps(own, 4)))


def main():
    checkout = Path(formicary.__file__).parent
    commit = subprocess.check_output(["git", "rev-parse", "HEAD"], cwd=checkout, text=True)
    assert commit.startswith("8acdf3b"), "only the released commit may write these files"
    for name in ("methods", "own-files"):
        record_folder(name, *RUN, "--out")
    record_folder("failed", *RUN, "--out", status=1)
    record_folder("half-finished", *RUN, "--shard", "1/2", "--out")
    record_folder("objects", "study.py")
    record_folder("paper", *PAPER, "--out")
    record_pickles()
    surface = {name: part() for name, part in PARTS.items()}
    (RELEASED / "surface.json").write_text(json.dumps(surface, indent=1) + "\n")


if __name__ == "__main__":
    main()
