"""The Compose file without a Docker engine: validated, and its commands replayed as nodes."""

import os
import shlex
import shutil
import subprocess
from contextlib import ExitStack
from pathlib import Path

import pytest
import yaml

from tests.support import ROOT, assert_same_rows, run_here, stored, tool, wait_for, write

IMAGE = ROOT / ".venv-image"


def config(**variables):
    env = {name: value for name, value in os.environ.items() if name != "RAY_AUTH_TOKEN"}
    words = [tool("docker-compose"), "-f", ROOT / "docker-compose.yml", "config"]
    return subprocess.run(words, capture_output=True, text=True, env=env | variables)


def services(**variables):
    done = config(**variables)
    assert (done.returncode, done.stderr) == (0, "")
    return yaml.safe_load(done.stdout.replace("$$", "$"))["services"]


def test_the_file_is_valid_and_safe():
    assert "RAY_AUTH_TOKEN" in config().stderr
    assert config().returncode != 0
    stack = services(RAY_AUTH_TOKEN="secret", WORKERS="5")
    assert stack["worker"]["deploy"]["replicas"] == 5
    assert [port for service in stack.values() for port in service.get("ports", [])] == [
        "127.0.0.1:8265:8265/tcp"
    ]
    for service in stack.values():
        assert service["environment"]["RAY_AUTH_TOKEN"] == "secret"
        assert service["shm_size"] == "1gb"
        assert service.get("user", "1000:1000") == "1000:1000"
    assert "\nUSER 1000\n" in (ROOT / "Dockerfile").read_text()


@pytest.fixture
def hosts():
    """Network namespaces on a bridge of their own, as Compose would connect its containers."""
    prefix = f"fc{os.getpid()}"
    names = {"head": 2, "worker1": 3, "worker2": 4, "driver": 5}

    def ip(words):
        subprocess.run(["ip", *words.split()], check=True)

    with ExitStack() as cleanup:
        for name in ("net", *names):
            ip(f"netns add {prefix}{name}")
            cleanup.callback(ip, f"netns delete {prefix}{name}")
        ip(f"-n {prefix}net link add hub up type bridge")
        for name, number in names.items():
            far_end = f"peer name eth0 netns {prefix}{name}"
            ip(f"-n {prefix}net link add {name} up master hub type veth {far_end}")
            for words in (
                f"address add 192.0.2.{number}/24 dev eth0",
                "link set eth0 up",
                "link set lo up",
            ):
                ip(f"-n {prefix}{name} {words}")
        lines = "".join(f"192.0.2.{number} {name}\n" for name, number in names.items())
        table = write("hosts", "127.0.0.1 localhost\n" + lines).absolute()
        setup = 'hostname "$0" && mount --bind "$1" /etc/hosts && shift && exec "$@"'
        yield lambda name: [
            *("ip", "netns", "exec", prefix + name),
            *("unshare", "--uts", "--pid", "--fork", "--kill-child", "--mount-proc"),
            *("sh", "-c", setup, name, table),
        ]


def test_the_services_own_commands_run_the_quickstart(daemons, hosts, tmp_path):
    stack = services(RAY_AUTH_TOKEN=daemons.env["RAY_AUTH_TOKEN"])
    assert (IMAGE / "bin/formicary").exists(), "run `make image-env` first"
    daemons.env |= {
        "PATH": f"{IMAGE}/bin:/usr/bin:/bin:/usr/sbin",
        "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "1",
    }

    def up(name, service, cwd=None):
        words = (
            shlex.split(service["command"])
            if isinstance(service["command"], str)
            else service["command"]
        )
        env = {key: value for key, value in service["environment"].items() if key != "HOME"}
        return daemons.start(name, *hosts(name), *words, env=env, cwd=cwd)

    def healthy(process, service):
        assert process.poll() is None, process.log.read_text()
        inside = Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()
        check = [
            shutil.which("nsenter"),
            "--all",
            "--target",
            *inside,
            *service["healthcheck"]["test"][1:],
        ]
        return (
            inside
            and subprocess.run(
                check, env=daemons.env | service["environment"], capture_output=True
            ).returncode
            == 0
        )

    for name, service in (("head", "head"), ("worker1", "worker"), ("worker2", "worker")):
        process = up(name, stack[service])
        wait_for(lambda p=process, s=service: healthy(p, stack[s]), f"{name} to be healthy")
    driver = up("driver", stack["driver"], cwd=tmp_path)
    assert driver.wait(timeout=400) == 0, driver.log.read_text()
    assert Path("results/quickstart/report/index.html").exists()
    assert_same_rows(stored("results/quickstart"), run_here("quickstart", "local"))
