"""Which Formicary this is, and which libraries it runs on."""

import hashlib
import platform
from functools import cache
from importlib import metadata
from pathlib import Path

VERSION = "0.1.0"

LIBRARIES = ("numpy", "scipy", "pandas", "pyarrow", "ray", "cma", "ioh", "opfunu-core")


@cache
def build() -> str:
    """The version and a digest of the code that workers run: checkouts share a version number."""
    package, digest = Path(__file__).parent.parent, hashlib.sha256()
    for folder in ("algorithms", "functions", "runner/grid", "runner/engine", "runner/store"):
        for path in sorted((package / folder).glob("*.py")):
            digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return f"{VERSION}+{digest.hexdigest()[:8]}"


def versions() -> dict[str, str]:
    found = {"formicary": build(), "python": platform.python_version()}
    for name in LIBRARIES:
        for distribution in metadata.distributions(name=name):
            found.setdefault(name, distribution.version)
    return found | {"platform": f"{platform.system()} {platform.machine()}"}
