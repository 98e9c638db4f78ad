"""The standard logger, "formicary". It says what was planned, sent, retried and stored."""

import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager

log = logging.getLogger("formicary")
log.addHandler(logging.NullHandler())


@contextmanager
def verbose() -> Iterator[None]:
    """Print the whole log on standard error, for as long as this lasts."""
    handler, level = logging.StreamHandler(sys.stderr), log.level
    handler.setFormatter(logging.Formatter("%(asctime)s %(message)s", "%H:%M:%S"))
    log.addHandler(handler)
    log.setLevel(logging.DEBUG)
    try:
        yield
    finally:
        log.removeHandler(handler)
        log.setLevel(level)
