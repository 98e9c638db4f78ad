"""Lets a user's code change the working folder without changing anyone else's."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress


def current_folder() -> str | None:
    """None if the working folder has been deleted."""
    try:
        return os.getcwd()
    except OSError:
        return None


class WorkingFolder:
    """The folder that some code works in. It stays the caller's until the code changes it."""

    def __init__(self, chosen: str | None = None) -> None:
        self.chosen = chosen

    @contextmanager
    def entered(self) -> Iterator[None]:
        callers = current_folder()
        _go_to(self.chosen)
        start = current_folder()
        try:
            yield
        finally:
            if (now := current_folder()) != start:
                self.chosen = now
            _go_to(callers)


def _go_to(folder: str | None) -> None:
    if folder is not None:
        with suppress(OSError):  # it was deleted, or is on another machine
            os.chdir(folder)
