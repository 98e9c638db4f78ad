"""Nodes that freeze, heads that die, and a cluster that grows."""

import json
import re
import time
from contextlib import suppress

import psutil
import pytest

from tests.backends.cluster.test_ray_cluster import Cluster
from tests.paced import local_rows, paced_job, signatures
from tests.support import (
    BIN,
    assert_same_rows,
    parts,
    start,
    stored,
    wait_for,
    write,
)


def freeze(node):
    family = [top := psutil.Process(node.pid), *top.children(recursive=True)]
    for process in family:
        with suppress(psutil.Error):
            process.suspend()


@pytest.mark.parametrize("work", ["runs", "calls"])
def test_the_work_of_a_frozen_node_goes_elsewhere(daemons, tmp_path, work):
    cluster, gate = Cluster(daemons), write(tmp_path / "gate", "")
    cluster.add_node(3)
    cluster.add_node(4)
    job = paced_job(cluster.private, gate, seeds=4)
    if work == "calls":
        text = job.read_text().replace("files =", "parallel = true, files =")
        text = text.replace('"psaco", "dasa"', '"de"').replace('"rastrigin", ', "")
        job.write_text(text.replace("seeds = 4", "seeds = 1").replace("= 40", "= 200"))
    words = ("run", job, "--address", cluster.address, "-o", "out", "--no-report", "--verbose")
    driver = start(*words, env=cluster.env)
    wait_for(lambda: signatures(gate) == {"3", "4"}, "both nodes to work")
    freeze(cluster.nodes[4])
    began = time.monotonic()
    assert any("node 127.0.0.4 does not answer" in line for line in driver.stderr)
    noticed = time.monotonic() - began
    _, errors = driver.communicate(timeout=120)
    print(f"noticed after {noticed:.0f} s, ended after {time.monotonic() - began:.0f} s")
    assert noticed < 60
    assert (driver.returncode, "retrying" in errors) == (0, False), errors
    assert_same_rows(stored("out"), local_rows(job, gate))


def test_a_dead_head_ends_each_driver_with_one_line(daemons, tmp_path):
    cluster, gate = Cluster(daemons), write(tmp_path / "gate", "")
    cluster.add_node(3)
    cluster.add_node(4)
    job, drivers = paced_job(cluster.private, gate, seeds=100), {}
    for way in ("address", "client"):
        words = ("run", job, "--address", getattr(cluster, way), "-o", way, "-w", 1)
        drivers[way] = start(*words, env=cluster.env)
        wait_for(lambda way=way: parts(way) or drivers[way].poll() is not None, "a first part")
        assert drivers[way].poll() is None, drivers[way].communicate()[1]
    cluster.kill(2)
    began = time.monotonic()
    for way, driver in drivers.items():
        _, errors = driver.communicate(timeout=100)
        print(f"{way}: status {driver.returncode} after {time.monotonic() - began:.0f} s\n{errors}")
    for way, driver in drivers.items():
        _, errors = driver.communicate()
        said = [line for line in errors.splitlines()[1:] if "evaluations/s" not in line]
        said = [line for line in said if not line.startswith(("Waiting", "Note"))]
        assert (driver.returncode, len(said)) == (2, 1), errors
        assert "run the same command again to resume" in said[0]
        assert not list((tmp_path / way).glob("failures/*"))


def test_an_autoscaler_is_asked_for_all_the_workers_at_once(daemons, tmp_path):
    # The provider behind Ray's AutoscalingCluster, which itself stops every Ray on the machine.
    head_id, address = "fffffffffffffffffffffffffffffffffffffffffffffffffff00000", "127.0.0.1:6379"
    node = {"resources": {"CPU": 2, "object_store_memory": 10**8}, "node_config": {}}
    config = {
        "cluster_name": "fake",
        "max_workers": 5,
        "provider": {
            "type": "fake_multinode",
            "use_node_id_as_ip": True,
            "disable_node_updaters": True,
            "disable_launch_config_check": True,
        },
        "available_node_types": {
            "ray.head.default": {"resources": {"CPU": 0}, "node_config": {}, "max_workers": 0},
            "worker": node | {"min_workers": 0, "max_workers": 5},
        },
        "head_node_type": "ray.head.default",
        "upscaling_speed": 1.0,
        "idle_timeout_minutes": 5,
        "auth": {},
        "docker": {},
        "file_mounts": {},
        "cluster_synced_files": [],
        "file_mounts_sync_continuously": False,
        **{f"{kind}_commands": [] for kind in ("initialization", "setup", "head_setup")},
        **{
            f"{kind}_commands": []
            for kind in ("worker_setup", "head_start_ray", "worker_start_ray")
        },
    }
    head = daemons.start(
        "head",
        *(BIN / "ray", "start", "--block", "--head", "--num-cpus=0", "--include-dashboard=false"),
        f"--autoscaling-config={write(tmp_path / 'fake.json', json.dumps(config))}",
        "--object-store-memory=100000000",
        env={
            "RAY_FAKE_CLUSTER": "1",
            "AUTOSCALER_UPDATE_INTERVAL_S": "1",
            "RAY_enable_autoscaler_v2": "0",
            "RAY_OVERRIDE_NODE_ID_FOR_TESTING": head_id,
        },
    )
    wait_for(lambda: "runtime started" in head.log.read_text(), "the head")
    write(
        "model.py",
        f"""
        import os, time
        from pathlib import Path
        def cost(x):  # no run ends until six are under way
            Path({str(tmp_path)!r}, f"busy.{{os.getpid()}}").touch()
            while len(list(Path({str(tmp_path)!r}).glob("busy.*"))) < 6:
                time.sleep(0.5)
            return x[0]
        """,
    )
    job = "run -a de -f model.py:cost --box=0,1 -d 1 --seeds 12 --evaluations 5 -o out --no-report"
    # A driver that asks for one node after another also gets to three. So the autoscaler is held
    # until the job has waited for a while, and must then add them all in one step.
    family = psutil.Process(head.pid).children(recursive=True)
    (autoscaler,) = (p for p in family if "/autoscaler/" in " ".join(p.cmdline()[:3]))
    autoscaler.suspend()
    driver = start(*job.split(), "--address", address, "-w", 6, env=daemons.env)
    assert any("no free CPU" in line for line in driver.stderr)
    time.sleep(3)  # for the node to report its queue to the head
    autoscaler.resume()
    log = daemons.folder / "ray/session_latest/logs/monitor.log"
    steps = wait_for(lambda: re.findall(r"Queue (\d+) new nodes", log.read_text()), "new nodes")
    assert steps == ["3"]
    _, errors = driver.communicate(timeout=200)
    assert (driver.returncode, len(stored("out"))) == (0, 12), errors
    family = psutil.Process(head.pid).children(recursive=True)
    assert sum(process.name() == "raylet" for process in family) == 1 + 3
