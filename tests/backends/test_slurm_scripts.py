"""What `submit --slurm` writes and refuses. These need no Slurm."""

import subprocess
from pathlib import Path

import pytest

DRY = ["submit", "quickstart", "--slurm", "--dry-run"]


def test_setup_lines_run_first_and_in_order_and_a_failed_one_ends_the_job(cli):
    lines = ['word="{{ a }} $UNSET"', 'echo "$word" >seen', "false"]
    script = cli(*DRY, "--shards", 2, *(f"--setup={line}" for line in lines)).out
    assert script.splitlines().count(lines[1]) == 2  # the array and its report
    assert subprocess.run(["bash"], input=script, text=True).returncode == 1
    assert Path("seen").read_text() == "{{ a }} \n"


def test_options_are_written_after_our_own(cli):
    done = cli(*DRY, "--nodes", 2, "--sbatch=--no-requeue", "--sbatch", "-q high", "--gres=gpu:1")
    options = [line[8:] for line in done.out.splitlines() if line.startswith("#SBATCH")]
    assert "--no-kill" in options
    assert options[-3:] == ["--gres=gpu:1", "--no-requeue", "-qhigh"]


@pytest.mark.parametrize(
    ("flag", "complaint"),
    [
        ("--sbatch=qos=high", "takes one option"),
        ("--sbatch=--qos=a\ntouch b", "takes one option"),
        ("--sbatch=-N4", "use --nodes"),
        ("--sbatch=--array=1-4", "use --shards"),
        ("--constraint=a\nb", "one line"),
        ("--setup=echo 'open", "not valid shell"),
    ],
)
def test_bad_options_are_refused_in_one_line(cli, flag, complaint):
    done = cli(*DRY, flag)
    assert (done.status, done.err.count("\n"), done.out) == (2, 1, "")
    assert complaint in done.err
