"""Runs as a script beside a private Ray, and clears up after it once its input closes.

That happens when the driver ends, by `kill -9` too. Ray ends most of its processes then, but its
agents, and workers that were still starting, would live on for a minute.
"""

import os
import shutil
import signal
import sys
import time
from contextlib import suppress
from pathlib import Path

MARK = "FORMICARY_RAY_FOLDER"


def survivors(scratch: str) -> list[int]:
    """The processes that inherited this Ray's mark."""
    found = []
    for process in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):
            if f"{MARK}={scratch}\0".encode() in (process / "environ").read_bytes():
                found.append(int(process.name))
    return found


def sweep(scratch: str) -> None:
    for _ in range(100):
        if not (left := survivors(scratch)):
            break
        for process in left:
            with suppress(OSError):
                os.kill(process, signal.SIGKILL)
        time.sleep(0.05)
    shutil.rmtree(scratch, ignore_errors=True)


if __name__ == "__main__":
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    sys.stdin.read()
    sweep(sys.argv[1])
