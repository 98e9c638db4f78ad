"""Attaches to a running Ray cluster, or says in one line why that cannot be done."""

import logging
import os
import re
import socket
import time
from collections.abc import Iterator
from contextlib import contextmanager
from urllib.parse import urlsplit

from ...errors import ClusterError, first_line
from .greeting import greet
from .head import shut_down
from .local import QUIET, environment
from .private import ask_once, has_local_node, reread_environment

KNOCK_SECONDS = 3.0
# The ray:// server often fails to start on a busy head: ray-project/ray#63202
CLIENT_ATTEMPTS, CLIENT_PAUSE_SECONDS = 8, 1.0
CLIENT_DID_NOT_START = re.compile(
    "Starting Ray client server failed|Proxy failed to Connect"
    r"|psutil\.(ZombieProcess|NoSuchProcess)"  # it died just as Ray looked at it
)
CLIENT_LOG = logging.getLogger("ray.util.client.logsclient")


def knock(address: str, default_port: int, grpc: bool = False) -> None:
    """Raise at once if nothing suitable listens at `address`. Ray would retry for minutes."""
    try:
        parts = urlsplit(address if "://" in address else f"//{address}")
        host, port = parts.hostname, parts.port or default_port
    except ValueError:
        host = None
    if not host:
        raise ClusterError(f"{address!r} is not an address; expected HOST:PORT")
    try:
        if not grpc:
            socket.create_connection((host, port), KNOCK_SECONDS).close()
        elif not greet(host, port, KNOCK_SECONDS):
            raise ClusterError(
                f"what answers at {address} is not Ray's head; its usual ports are 6379, "
                "10001 for ray://, and 8265 for `formicary submit`"
            )
    except OSError as error:
        raise ClusterError(f"nothing answers at {address}: {error.strerror or error}") from None


def check_is_connected_to(address: str) -> None:
    """Raise unless `address` is the Ray that this process is already connected to."""
    import ray.util.client

    if address == "auto":
        return
    head = ray.get_runtime_context().gcs_address
    if address.startswith("ray://"):  # the client's port is not the head's
        same = ray.util.client.ray.is_connected() and _same_host(address, head)
        if same:
            knock(address, 10001)
    else:
        same = "://" not in address and _same_host(address, head) and _port(address) == _port(head)
    if not same:
        raise ClusterError(
            f"cannot use {address}: this process is already connected to the Ray at {head}; "
            "call ray.shutdown() first, or leave the address out"
        )


def _port(address: str) -> int | None:
    try:
        return urlsplit(f"//{address}").port or 6379
    except ValueError:
        return None


def _same_host(one: str, other: str) -> bool:
    try:
        return bool(_hosts(one) & _hosts(other))
    except (OSError, ValueError):
        return False


def _hosts(address: str) -> set[str]:
    """The host's IP addresses. All those of this machine count as one."""
    host = urlsplit(address if "://" in address else f"//{address}").hostname or ""
    found = set()
    for family, kind, _, _, place in socket.getaddrinfo(host, 0, type=socket.SOCK_STREAM):
        try:
            with socket.socket(family, kind) as probe:
                probe.bind(place)  # works only for an address of this machine
            found.add("localhost")
        except OSError:
            found.add(str(place[0]))
    return found


def token_mode() -> dict[str, str]:
    """The setting that makes Ray send the user's token. Ray 2.52 sends none unless told to."""
    has_token = os.environ.get("RAY_AUTH_TOKEN") or os.environ.get("RAY_AUTH_TOKEN_PATH")
    return {"RAY_AUTH_MODE": os.environ.get("RAY_AUTH_MODE", "token")} if has_token else {}


def is_refusal(error: BaseException) -> bool:
    words = f"{type(error).__name__} {error}".lower()
    return bool(re.search("authenticat|unauthorized|forbidden", words))


def explain(error: BaseException, address: str) -> ClusterError:
    if not str(error) and error.__context__:  # Ray 2.52 hides the cause behind a bare error
        error = error.__context__
    text = " ".join(str(error).split())
    if is_refusal(error) and os.environ.get("RAY_AUTH_MODE", "").lower() == "disabled":
        return ClusterError(
            f"the cluster at {address} needs its token, and RAY_AUTH_MODE=disabled sends none: "
            "unset that, and set RAY_AUTH_TOKEN to the cluster's"
        )
    if is_refusal(error):
        return ClusterError(
            f"the cluster at {address} needs its token, and it is missing or wrong: "
            "set RAY_AUTH_TOKEN to the cluster's, or RAY_AUTH_MODE=disabled if it has none"
        )
    if "version mismatch" in text.lower() or "version differ" in text.lower():
        return ClusterError(f"the cluster at {address} runs other versions: {text[-400:]}")
    reason = first_line(error)
    if reason.endswith(":"):  # the server's traceback follows, and ends in the cause
        reason += " " + str(error).strip().splitlines()[-1]
    return ClusterError(f"cannot use the cluster at {address}: {reason}")


@contextmanager
def attached(address: str, show_prints: bool) -> Iterator[None]:
    if address.startswith("http"):
        raise ClusterError(f"{address} is a Jobs API address: use `formicary submit` for it")
    if address != "auto":
        in_clear = os.environ.get("RAY_USE_TLS", "0").lower() in ("0", "false")
        knock(address, 10001 if address.startswith("ray://") else 6379, grpc=in_clear)
    try:
        with environment(QUIET | token_mode()):
            if "://" not in address and not has_local_node():
                raise ClusterError(
                    f"--address {address} needs a Ray node on this machine, and none runs here; "
                    "from outside the cluster, use ray://HOST:10001 or `formicary submit`"
                )
            reread_environment()
            _check_token(address)
            _connect(address, show_prints)
        CLIENT_LOG.addFilter(_is_news)
        yield
    finally:
        CLIENT_LOG.removeFilter(_is_news)
        with _silenced_stderr():  # Ray complains at length if the head has died
            shut_down()
        reread_environment()


def _is_news(record: logging.LogRecord) -> bool:
    """If the head has died, our own line says so; if it has not, a reconnection is no matter."""
    return "is reconnecting" not in str(record.msg)


def _check_token(address: str) -> None:
    """Raise if the head refuses our token. Any other fault is left for `ray.init` to meet."""
    if not re.search(r":\d+$", address):  # Ray fills in the port, or finds the head itself
        return
    try:
        with _silenced_stderr():
            ask_once(address, KNOCK_SECONDS)
    except Exception as error:
        if is_refusal(error):
            raise explain(error, address) from None


def _connect(address: str, show_prints: bool) -> None:
    import ray

    for attempts_left in reversed(range(CLIENT_ATTEMPTS)):
        try:
            with _silenced_stderr():  # Ray's C++ code would print the error that we explain
                ray.init(address=address, logging_level=logging.ERROR, log_to_driver=show_prints)
            return
        except Exception as error:
            ray.shutdown()
            if not (attempts_left and CLIENT_DID_NOT_START.search(str(error))):
                raise explain(error, address) from None
            time.sleep(CLIENT_PAUSE_SECONDS)


@contextmanager
def _silenced_stderr() -> Iterator[None]:
    kept = os.dup(2)
    try:
        with open(os.devnull, "w") as nowhere:
            os.dup2(nowhere.fileno(), 2)
        yield
    finally:
        os.dup2(kept, 2)
        os.close(kept)
