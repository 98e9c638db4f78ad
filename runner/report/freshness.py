"""Is a folder's report up to date? Answered without pandas, so that a finished job says so fast."""

import hashlib

from ..store.failures import FAILURES
from ..store.folder import ResultFolder
from ..store.manifest import FILE
from ..store.parts import RUNS
from ..version import build

PAGE, SUMMARY, STAMP = "report/index.html", "report/summary.txt", "report/.stamp"


def stamp(folder: ResultFolder) -> bytes:
    """A digest of all that a report is made from."""
    names = "\n".join([build(), *folder.names(RUNS), *folder.names(FAILURES)])
    return hashlib.sha256((folder.read(FILE) or b"") + names.encode()).hexdigest().encode()


def current_summary(folder: ResultFolder) -> str | None:
    if folder.read(STAMP) != stamp(folder) or "index.html" not in folder.names("report"):
        return None
    summary = folder.read(SUMMARY)
    return None if summary is None else summary.decode()
