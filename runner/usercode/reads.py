"""Watches which of the user's files their code really reads, through Python's audit hooks.

A digest of the source cannot see a data file, or a module that is found at run time. Compiled
code and other programs open files without Python's knowledge, so those need the key `files`.
"""

import importlib.util
import os
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

from .contents import file_digest
from .origin import is_users_file

WRITING = os.O_WRONLY | os.O_RDWR | os.O_CREAT | os.O_TRUNC | os.O_APPEND
MOST_FILES = 10_000
CLOCK_SKEW_SECONDS = 60

_watching: list["Reads"] = []  # the last one gets the events
_hook = threading.local()  # `busy` while the hook itself opens a file
_installed = False


class Reads:
    """The files that were opened inside `with reads:`, by their absolute paths."""

    def __init__(self, since: float | None = None) -> None:
        self.since = time.time() if since is None else since  # when the job began
        self.folder = Path.cwd()
        self.inputs: dict[str, str] = {}  # read, with the digest of what they held
        self.outputs: set[str] = set()  # written through Python
        self.recent: set[str] = set()  # read, but newer than the job: another program's output
        self.lately: set[str] = set()  # the inputs that were opened since this was last cleared
        self._seen: set[tuple[str, bool]] = set()

    def __reduce__(self) -> tuple[Any, ...]:
        return Reads, (self.since,)  # a worker reports only what it saw itself

    def __enter__(self) -> Self:
        global _installed
        if not _installed:  # a hook can never be removed, so there is one for good
            _installed = True
            sys.addaudithook(_on_event)
        _watching.append(self)
        return self

    def __exit__(self, *_: object) -> None:
        _watching.pop()

    def note(self, file: Any, writing: bool) -> None:
        path = os.path.abspath(os.fsdecode(file))
        if path.endswith(".pyc") and not writing:
            path = importlib.util.source_from_cache(path)
        if (path, writing) not in self._seen and len(self._seen) < MOST_FILES:
            self._sort_in(path, writing)
        if path in self.inputs:
            self.lately.add(path)

    def _sort_in(self, path: str, writing: bool) -> None:
        if not is_users_file(path):
            return
        if writing:
            self.outputs.add(path)
        elif not os.path.isfile(path):
            return
        elif self.since < os.path.getmtime(path) < time.time() + CLOCK_SKEW_SECONDS:
            self.recent.add(path)
        elif content := file_digest(path):
            self.inputs[path] = content
        self._seen.add((path, writing))


def _on_event(event: str, arguments: tuple[Any, ...]) -> None:
    if not _watching or event not in _EVENTS or getattr(_hook, "busy", False):
        return
    _hook.busy = True
    try:
        with suppress(OSError, TypeError, ValueError, IndexError):  # watching must harm nothing
            _watching[-1].note(*_EVENTS[event](*arguments))
    finally:
        _hook.busy = False


# For each event, its file and whether that is written. What is no path fails, and is passed over.
_EVENTS: dict[str, Any] = {
    "open": lambda file, mode, flags: (file, bool(flags & WRITING)),
    "os.rename": lambda source, target, *_: (target, True),
    "os.remove": lambda file, *_: (file, True),
    "import": lambda module, file, *_: (file, False),  # has a file only for a compiled module
    "ctypes.dlopen": lambda file: (file, False),
    "subprocess.Popen": lambda program, *_: (program, False),
}
