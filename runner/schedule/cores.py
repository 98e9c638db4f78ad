"""How many cores this process may really use."""

import os
from math import ceil
from pathlib import Path


def usable_cores(root: Path = Path("/")) -> int:
    """The CPU affinity, or a container's quota if that is less."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return max(min([cores or 1, *(ceil(quota) for quota in _quotas(root))]), 1)


def _quotas(root: Path) -> list[float]:
    groups = root / "sys/fs/cgroup"
    own = [line[4:] for line in _words(root / "proc/self/cgroup") if line.startswith("0::/")]
    folder = Path(own[0] if own else "")
    pairs = [_words(groups / level / "cpu.max") for level in (folder, *folder.parents)]
    pairs.append(_words(groups / "cpu/cpu.cfs_quota_us") + _words(groups / "cpu/cpu.cfs_period_us"))
    return [int(pair[0]) / int(pair[1]) for pair in pairs if len(pair) == 2 and pair[0].isdigit()]


def _words(path: Path) -> list[str]:
    try:
        return path.read_text().split()
    except OSError:
        return []
