"""S3 (moto's server), and disks that are really full or read-only."""

import socket
import subprocess
from pathlib import Path

import boto3
import pytest

import formicary
from tests.paced import local_rows, paced_job
from tests.support import (
    BIN,
    assert_same_rows,
    command,
    free_port,
    run_here,
    start,
    stored,
    wait_for,
    write,
)


def answers(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def test_s3_run_kill_resume_report_and_merge(daemons, tmp_path, monkeypatch):
    port = free_port()
    daemons.start("moto", BIN / "moto_server", "-H", "127.0.0.1", "-p", port)
    wait_for(lambda: answers(port), "moto")
    for name, value in {
        "AWS_ENDPOINT_URL": f"http://127.0.0.1:{port}",
        "AWS_ACCESS_KEY_ID": "test",
        "AWS_SECRET_ACCESS_KEY": "test",
        "AWS_DEFAULT_REGION": "us-east-1",
        "AWS_EC2_METADATA_DISABLED": "true",
    }.items():
        monkeypatch.setenv(name, value)
    s3 = boto3.client("s3")
    s3.create_bucket(Bucket="ants")

    def keys(prefix):
        return [
            item["Key"]
            for item in s3.list_objects_v2(Bucket="ants", Prefix=prefix).get("Contents", [])
        ]

    gate, out = write(tmp_path / "gate", ""), "s3://ants/my study"
    job = paced_job(tmp_path / "job", gate)
    driver = start("run", job, "--out", out)
    wait_for(lambda: keys("my study/runs/") or driver.poll() is not None, "a first part")
    driver.kill()
    driver.communicate()
    assert 0 < len(formicary.load(out)) < 32
    assert "of 32 runs done" in command("status", out).stdout
    expected = local_rows(job, gate)

    s3.put_object(Bucket="ants", Key="my study/runs/part-00-00000000.parquet", Body=b"torn")
    resumed = command("run", job, "--out", out, "-w", 0, "--no-report")
    assert (resumed.returncode, "already done" in resumed.stderr) == (0, True), resumed.stderr
    assert keys("my study/damaged/part")
    assert_same_rows(formicary.load(out), expected)
    assert "ranks first" in command("report", out, "--plots", 1).stdout
    assert {"my study/report/index.html", "my study/report/tables/summary.csv"} <= set(
        keys("my study/report")
    )
    assert (
        "Copied 32 runs"
        in command("merge", out, "local", "--out", "s3://ants/joint", "--no-report").stdout
    )
    assert_same_rows(formicary.load("s3://ants/joint"), expected)

    s3.put_object(Bucket="ants", Key="other/thesis.tex", Body=b"")
    for refused in ("s3://ants/other", "s3://no-such-bucket/study"):
        done = command("run", job, "--out", refused, "-w", 0)
        assert (done.returncode, done.stderr.count("\n")) == (2, 1), done.stderr


@pytest.fixture
def small_disk():
    Path("disk").mkdir()
    subprocess.run(["mount", "-t", "tmpfs", "-o", "size=200k", "none", "disk"], check=True)
    yield lambda options: subprocess.run(["mount", "-o", f"remount,{options}", "disk"], check=True)
    subprocess.run(["umount", "disk"], check=True)


def test_a_full_or_read_only_disk_stops_the_run_and_spoils_nothing(small_disk):
    job = write(
        "job.toml",
        'algorithms = "de"\nfunctions = "sphere"\nseeds = 5\nstop = { evaluations = 500 }',
    )
    first = run_here(job, "disk/out")
    words = ["run", job, "--seeds", 2000, "--out", "disk/out", "--no-report"]
    for options, cause in (("rw", "No space left on device"), ("ro", "Read-only file system")):
        small_disk(options)
        done = command(*words)
        assert done.returncode == 2
        assert (
            done.stderr.splitlines()[-1]
            == f"error: cannot write to disk/out: {cause}; what it holds is unharmed"
        )
        assert_same_rows(stored("disk/out").query("seed < 5"), first)
    small_disk("rw,size=50m")
    assert command(*words, "-w", 0).returncode == 0
    assert sorted(stored("disk/out")["seed"]) == list(range(2000))
