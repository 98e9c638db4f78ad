"""Every use of Ray's private names. Check this file first after an upgrade of Ray."""

import os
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
