"""Attaches to a running Ray cluster, or says in one line why that cannot be done."""

import logging
import socket
from collections.abc import Iterator
from contextlib import contextmanager
from urllib.parse import urlsplit

from ..errors import ClusterError, first_line
from .ray_local import QUIET, environment, reread_environment

KNOCK_SECONDS = 3.0


def knock(address: str, default_port: int) -> None:
    """Ray would retry a dead address for minutes."""
    try:
        parts = urlsplit(address if "://" in address else f"//{address}")
        host, port = parts.hostname, parts.port or default_port
    except ValueError:
        host = None
    if not host:
        raise ClusterError(f"{address!r} is not an address; expected HOST:PORT")
    try:
        socket.create_connection((host, port), timeout=KNOCK_SECONDS).close()
    except OSError as error:
        raise ClusterError(f"nothing answers at {address}: {error.strerror or error}") from None


def explain(error: BaseException, address: str) -> ClusterError:
    text = " ".join(str(error).split())
    if "authenticat" in f"{type(error).__name__} {text}".lower():
        return ClusterError(
            f"the cluster at {address} needs its token, and it is missing or wrong: "
            "set RAY_AUTH_TOKEN to the cluster's"
        )
    if "version mismatch" in text.lower() or "version differ" in text.lower():
        return ClusterError(f"the cluster at {address} runs other versions: {text[-400:]}")
    return ClusterError(f"cannot use the cluster at {address}: {first_line(error)}")


@contextmanager
def attached(address: str, show_prints: bool) -> Iterator[None]:
    if address.startswith("http"):
        raise ClusterError(f"{address} is a Jobs API address: use `formicary submit` for it")
    if address != "auto":
        knock(address, 10001 if address.startswith("ray://") else 6379)
    with environment(QUIET):
        import ray

        reread_environment()
        try:
            ray.init(address=address, logging_level=logging.ERROR, log_to_driver=show_prints)
        except Exception as error:
            ray.shutdown()
            raise explain(error, address) from None
    try:
        yield
    finally:
        ray.shutdown()
