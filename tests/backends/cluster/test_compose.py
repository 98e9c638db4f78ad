"""The Compose file, checked without a Docker engine. tests/backends/docker runs it on one."""

import os
import subprocess

import yaml

from tests.support import ROOT, tool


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
