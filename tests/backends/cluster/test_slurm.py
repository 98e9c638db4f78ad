"""Debian's slurmctld, slurmd and munge, with two nodes on this machine."""

import os
import re
import shlex
import socket
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

from tests.backends.cluster.conftest import Daemons
from tests.paced import local_rows, paced_job, signatures
from tests.support import (
    ROOT,
    assert_same_rows,
    command,
    free_port,
    parts,
    stored,
    tool,
    wait_for,
    write,
)

AWKWARD = 'it\'s "a" $(touch hacked) `dir`; %j'
EXTRAS = "Features=fast,big Gres=seat:2"


def with_own_tmp(own, shared):
    """The start of a command that sees `own` as /tmp, but still sees the `shared` paths."""
    tops = {Path(path).parts[2] for path in shared if Path("/tmp") in Path(path).parents}
    binds = [f"mkdir -p {own}/{top}; mount --bind /tmp/{top} {own}/{top}" for top in tops]
    script = "; ".join([*binds, f"mount --rbind {own} /tmp", 'exec "$@"'])
    return ["unshare", "--mount", "bash", "-ec", script, "node"]


@pytest.fixture(scope="module")
def slurm(tmp_path_factory):
    with Daemons() as daemons:
        folder, host = daemons.folder, socket.gethostname().split(".")[0]
        folder.chmod(0o755)
        key = folder / "munge.key"
        key.write_bytes(os.urandom(128))
        key.chmod(0o600)
        files = [f"--{name}={folder}/munge.{name}" for name in ("socket", "pid-file", "seed-file")]
        daemons.start(
            "munge", tool("munged"), "--foreground", "--force", f"--key-file={key}", *files
        )
        wait_for((folder / "munge.socket").exists, "munge")
        settings = write(
            folder / "slurm.conf",
            f"""
            ClusterName=test
            SlurmctldHost={host}(127.0.0.1)
            SlurmctldPort={free_port()}
            SlurmUser=root
            AuthInfo=socket={folder}/munge.socket,cred_expire=10
            StateSaveLocation={folder}/state
            SlurmdSpoolDir={folder}/spool-%n
            SlurmctldPidFile={folder}/ctld.pid
            SlurmdPidFile={folder}/%n.pid
            SlurmdParameters=config_overrides
            ProctrackType=proctrack/linuxproc
            TaskPlugin=task/none
            MpiDefault=none
            SelectType=select/cons_tres
            SelectTypeParameters=CR_CPU
            SchedulerParameters=sched_interval=1,batch_sched_delay=0
            ReturnToService=2
            GresTypes=seat
            NodeName=n1 NodeHostname={host} NodeAddr=127.0.0.1 Port={free_port()} CPUs=1 {EXTRAS}
            NodeName=n2 NodeHostname={host} NodeAddr=127.0.0.1 Port={free_port()} CPUs=1 {EXTRAS}
            PartitionName=ants Nodes=n1,n2 Default=YES MaxTime=60 State=UP
            PartitionName=site Nodes=n1,n2 MaxTime=60 State=UP
            """,
        )
        write(folder / "gres.conf", "Name=seat Count=2 Flags=CountOnly\n")
        daemons.env |= {"SLURM_CONF": str(settings), "TEST_N2_TMP": str(folder / "n2-tmp")}
        shared = [folder, ROOT, tmp_path_factory.getbasetemp(), *filter(os.path.exists, sys.path)]
        # Slurm resolves no address on a machine whose only interface is loopback.
        link = f"fc{os.getpid() % 100_000}"
        subprocess.run(
            ["ip", "link", "add", link, "type", "veth", "peer", "name", f"{link}b"], check=True
        )
        try:
            subprocess.run(["ip", "address", "add", "192.0.2.1/32", "dev", link], check=True)
            subprocess.run(["ip", "link", "set", link, "up"], check=True)
            daemons.start("slurmctld", tool("slurmctld"), "-D")
            for node, prefix in ("n1", []), ("n2", with_own_tmp(folder / "n2-tmp", shared)):
                daemons.start(node, *prefix, tool("slurmd"), "-D", "-N", node)
            wait_for(
                lambda: ask(daemons.env, "sinfo", "-hp", "ants", "-o", "%D %t") == "2 idle",
                "Slurm",
                60,
            )
            yield daemons.env
            ask(daemons.env, "scancel", "--partition=ants")
        finally:
            subprocess.run(["ip", "link", "delete", link], check=True)


def ask(env, *words):
    return subprocess.run(words, capture_output=True, text=True, env=env).stdout.strip()


def submit(env, job, out, *flags):
    wishes = ["--cpus", 1, "--time", "0:20:00", "--partition", "ants", "--account", "lab"]
    done = command("submit", job, "--slurm", "--out", out, *wishes, *flags, env=env)
    assert done.returncode == 0, done.stderr
    return re.search(r"job (\d+)", done.stdout)[1]


def finish(env, out):
    wait_for(lambda: ask(env, "squeue", "-h") == "", "the queue to empty", 400)
    logs = "\n".join(path.read_text() for path in Path().glob("formicary-*.out"))
    assert Path(out, "report/index.html").exists(), logs
    assert "Incomplete" not in Path(out, "report/summary.txt").read_text(), logs
    assert not list(Path().rglob("hacked"))
    return logs


def left_on_n2(env):
    own = Path(env["TEST_N2_TMP"])
    return [*own.glob("ant.*"), *own.glob("ray")]


def on_a_strict_site(env, job, out):
    """Submit to two nodes, where a job gets no variable of the user's."""
    # Variables that choose a BLAS or NumPy kernel decide the last bit of a result.
    names = [name for name in env if name.startswith(("HOME", "PYTHONPATH", "OPENBLAS_", "NPY_"))]
    setup = [f"--setup=export {name}={shlex.quote(env[name])}" for name in names]
    return submit(env | {"SBATCH_EXPORT": "NONE"}, job, out, "--nodes", 2, *setup)


def test_an_array_of_shards_and_its_report_survive_a_requeue(slurm, tmp_path):
    gate, out = write(tmp_path / "gate", ""), f"out {AWKWARD}"
    job = paced_job(tmp_path / AWKWARD, gate, seeds=9)
    number = submit(slurm, job, out, "--shards", 3)
    wait_for(lambda: len(parts(out)) >= 2, "first parts")
    ask(slurm, "scontrol", "requeue", f"{number}_1")
    wait_for(lambda: "Interrupted" in next(Path().glob("*_1.out")).read_text(), "the shard to stop")
    gate.unlink()
    ask(slurm, "scontrol", "update", f"JobId={number}_1", "StartTime=now")
    finish(slurm, out)
    assert_same_rows(stored(out), local_rows(job, gate))


def test_a_ray_cluster_across_an_allocation_stops_cleanly_and_resumes(slurm, tmp_path):
    gate, out = write(tmp_path / "gate", ""), f"out {AWKWARD}"
    job = paced_job(tmp_path / AWKWARD, gate, seeds=20)
    number = on_a_strict_site(slurm, job, out)
    wait_for(lambda: signatures(gate) == {"n1", "n2"} and parts(out), "both nodes to work", 240)
    assert left_on_n2(slurm)
    ask(slurm, "scancel", number)
    wait_for(lambda: ask(slurm, "squeue", "-h") == "", "the job to end")
    wait_for(lambda: not left_on_n2(slurm), "n2 to remove its folder", 10)
    assert 0 < len(stored(out)) < 80
    gate.unlink()
    number = submit(slurm, job, out, "--nodes", 1)
    logs = finish(slurm, out)
    # Slurm ends Ray and the driver together, so the driver may not get to say "Interrupted".
    assert "failed:" not in logs
    assert "already done" in logs
    assert "JobState=COMPLETED" in ask(slurm, "scontrol", "show", "job", number)
    assert_same_rows(stored(out), local_rows(job, gate))


@pytest.mark.parametrize("fails", [False, True], ids=["both nodes stay", "a node fails"])
def test_a_job_on_two_nodes_finishes_and_leaves_nothing_behind(slurm, tmp_path, fails):
    gate = write(tmp_path / "gate", "")
    job = paced_job(tmp_path / "job", gate, seeds=20)
    number = submit(slurm, job, "out", "--nodes", 2)
    wait_for(lambda: "n2" in signatures(gate), "n2 to work", 240)
    assert left_on_n2(slurm)
    try:
        if fails:
            ask(slurm, "scontrol", "update", "NodeName=n2", "State=DOWN", "Reason=test")
            assert ask(slurm, "squeue", "-hj", number, "-o", "%T %N") == "RUNNING n1"
        gate.unlink()
        finish(slurm, "out")
    finally:
        ask(slurm, "scontrol", "update", "NodeName=n2", "State=RESUME")
    assert {"JobState=COMPLETED", "Restarts=0"} <= set(shown(slurm, number).split())
    wait_for(lambda: not left_on_n2(slurm), "n2 to remove its folder", 10)
    assert_same_rows(stored("out"), local_rows(job, gate))


def shown(env, number):
    return ask(env, "scontrol", "show", "job", number)


def processes_of(env, number, name=""):
    """The living processes of one job of this Slurm."""
    marks, found = {"SLURM_CONF": env["SLURM_CONF"], "SLURM_JOB_ID": number}, []
    for process in psutil.process_iter():
        with suppress(psutil.Error):
            if name in process.name() and marks.items() <= process.environ().items():
                found.append(process)
    return found


def test_a_dead_head_ends_the_job_with_one_line(slurm, tmp_path):
    gate = write(tmp_path / "gate", "")
    job = paced_job(tmp_path / "job", gate, seeds=100)
    number = submit(slurm, job, "out", "--nodes", 2)
    wait_for(lambda: "n2" in signatures(gate) and parts("out"), "n2 to work", 240)
    (log,) = Path().glob("formicary-*.out")
    wait_for(lambda: "Ray runtime started" in log.read_text(), "n2 to finish its greeting")
    (head,) = processes_of(slurm, number, "gcs_server")
    before = log.read_text()
    head.kill()
    wait_for(lambda: ask(slurm, "squeue", "-h") == "", "the job to end", 100)
    said = log.read_text().removeprefix(before).splitlines()
    said = [line for line in said if "evaluations/s" not in line]
    assert "ExitCode=2:0" in shown(slurm, number).split(), said
    assert len(said) == 1, said
    assert "run the same command again to resume" in said[0]
    assert 0 < len(stored("out")) < 400
    assert not list(Path("out").glob("failures/*"))
    wait_for(lambda: not left_on_n2(slurm), "n2 to remove its folder", 10)
    wait_for(lambda: not processes_of(slurm, number), "Ray to end", 10)


def test_flags_beat_the_variables_of_the_site(slurm):
    site = {"PARTITION": "site", "TIMELIMIT": "5", "ACCOUNT": "other", "ARRAY_INX": "1-7"}
    env = slurm | {f"SBATCH_{name}": value for name, value in site.items()}
    held = shown(slurm, number := submit(env, "quickstart", "out", "--nodes", 2))
    ask(slurm, "scancel", number)
    assert {"Partition=ants", "TimeLimit=00:20:00", "Account=lab"} <= set(held.split())
    assert "ArrayTaskId" not in held


def test_other_options_reach_slurm_as_text_also_from_a_printed_script(slurm):
    comment = f"{AWKWARD} # \\n"
    flags = ["--constraint", "fast&big", "--gres", "seat:1", "--qos", "high"]
    flags += ["--sbatch=--hold", f"--sbatch=--comment={comment}", "--sbatch", "--nice 7"]
    script = command("submit", "quickstart", "--slurm", "--dry-run", *flags).stdout
    assert "#SBATCH --qos=high" in script.splitlines()  # without accounting, Slurm drops it
    by_hand = ask(slurm, "sbatch", "--parsable", write("job.sh", script))
    for number in by_hand, submit(slurm | {"SBATCH_CONSTRAINT": "big"}, "quickstart", "o", *flags):
        held = shown(slurm, number)
        ask(slurm, "scancel", number)
        assert {"Features=fast&big", "Nice=7", "Reason=JobHeldUser"} <= set(held.split())
        assert f"Comment={comment}" in held
        assert "seat:1" in held
    assert not Path("hacked").exists()


def test_a_dry_run_prints_the_script_and_refusals_are_one_line(slurm):
    script = command(
        "submit", "quickstart", "--slurm", "--nodes", 4, "--cpus", 32, "--memory", "8G", "--dry-run"
    ).stdout
    assert {"#SBATCH --nodes=4", "#SBATCH --cpus-per-task=32", "#SBATCH --mem=8G"} <= set(
        script.splitlines()
    )
    assert subprocess.run(["bash", "-n"], input=script, text=True).returncode == 0
    for partition, complaint in (("bees", "sbatch refused"), ("a\ntouch hacked", "no spaces")):
        done = command("submit", "quickstart", "--slurm", "--partition", partition, env=slurm)
        assert (done.returncode, done.stderr.count("\n")) == (2, 1)
        assert complaint in done.stderr
    assert list(Path().iterdir()) == []
