import os
import runpy
import subprocess
from pathlib import Path

import numpy as np

from formicary.runner.usercode.contents import content_digest
from formicary.runner.usercode.reads import Reads
from tests.support import write


def names(paths):
    return sorted(Path(path).name for path in paths)


def test_inputs_are_told_from_outputs_and_from_installed_files():
    for name in ("k.txt", "table.txt", "settings.py", "unread.txt"):
        os.utime(write(name, "1"), (0, 0))
    with Reads(since=1) as reads:
        Path("k.txt").read_text(), np.loadtxt("table.txt"), runpy.run_path("settings.py")
        Path(np.__file__).read_text()
        Path("log.txt").write_text("called")
        subprocess.run("echo 5 > answer.txt", shell=True)
        Path("answer.txt").read_text()
    Path("unread.txt").read_text()
    assert names(reads.inputs) == ["k.txt", "settings.py", "table.txt"]
    assert (names(reads.outputs), names(reads.recent)) == (["log.txt"], ["answer.txt"])


def test_only_comments_and_layout_leave_a_digest_alone():
    plain = content_digest("model.py", b"K = 1\nS = '# a'\n")
    assert content_digest("model.py", b'# why\r\n\r\nK  =  1\r\nS = "# a"  # text') == plain
    assert content_digest("model.py", b"K = 1\nS = '# b'\n") != plain
    assert content_digest("data.txt", b"1 # a") != content_digest("data.txt", b"1 # b")


def test_a_file_that_is_open_for_update_is_an_output_only_if_it_changes():
    for name in ("table.bin", "count.txt"):
        os.utime(write(name, "12345678"), (0, 0))
    with Reads(since=1) as reads, open("count.txt", "r+") as count:
        np.memmap("table.bin")  # its default mode is r+
        count.write("0")
    assert (names(reads.inputs), names(reads.written())) == (
        ["count.txt", "table.bin"],
        ["count.txt"],
    )


def test_the_scripts_that_a_call_starts_are_inputs_and_their_other_arguments_are_not():
    for name in ("a.sh", "case/b.sh", "solver", "old.txt"):
        os.utime(write(name, "" if name == "old.txt" else "#!/bin/sh"), (0, 0))
        Path(name).chmod(0o755)
    with Reads(since=1) as reads:
        subprocess.run(["sh", "b.sh", "../old.txt"], cwd="case", check=True)
        os.system("sh a.sh&&./solver old.txt")
    assert names(reads.inputs) == ["a.sh", "b.sh", "solver"]
