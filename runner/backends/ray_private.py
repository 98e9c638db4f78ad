"""Every use of Ray's private names. Check this file first after an upgrade of Ray."""

import os
from contextlib import suppress
from typing import Any


def reread_environment() -> None:
    """Make Ray read its token and its loopback setting again.

    Ray reads them once in a process, which may have been before we set them.
    """
    from ray._private import ray_constants
    from ray._raylet import AuthenticationTokenLoader

    ray_constants.ENABLE_RAY_CLUSTER = os.environ.get("RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER") != "0"
    AuthenticationTokenLoader.instance().reset_cache()


def has_local_node() -> bool:
    """Whether a Ray node runs on this machine."""
    from ray._private.services import find_node_ids

    return bool(find_node_ids())


def temp_folder_option(folder: str) -> dict[str, Any]:
    """The keyword of `ray.init` that puts Ray's logs and sockets into `folder`."""
    return {"_temp_dir": folder}


def stop_autoscaler() -> None:
    """Kill the autoscaler of the Ray that this process started, through Ray's own handle on it.

    It has no use on one machine, and would hold up Ray's shutdown for a second. `ray start` has
    --no-monitor for this, but `ray.init` has nothing like it. If another version of Ray keeps the
    handle elsewhere, this does nothing, and the shutdown takes that second.
    """
    with suppress(ImportError, AttributeError, TypeError):
        from ray._private import worker

        worker._global_node.kill_monitor(check_alive=False)
