"""How many cores this process may use."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

# Linux's control groups: where they are mounted, and which ones this process is in.
GROUPS, MEMBERSHIP = Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")


def usable_cores() -> int:
    """A container sees all of its host's cores, but is held to its quota of their time."""
    has_affinity = hasattr(os, "sched_getaffinity")
    seen = len(os.sched_getaffinity(0)) if has_affinity else os.cpu_count() or 1
    return min([seen, *map(math.ceil, _quotas())])


def _quotas() -> Iterator[float]:
    """In cores: those of this process's group and of each group above it."""
    try:
        memberships = MEMBERSHIP.read_text("utf-8", errors="replace").splitlines()
    except OSError:
        return
    for membership in memberships:
        _, controllers, path = membership.split(":", 2)
        # Version 2 has one tree, whose controllers are not named. Version 1 has one for each.
        if controllers and "cpu" not in controllers.split(","):
            continue
        files = ("cpu.cfs_quota_us", "cpu.cfs_period_us") if controllers else ("cpu.max",)
        group = Path(path.lstrip("/"))
        for folder in (GROUPS / controllers / each for each in (group, *group.parents)):
            with suppress(OSError, ValueError):  # No quota is written as "max", or as -1.
                words = " ".join((folder / name).read_text("ascii") for name in files).split()
                quota, period = map(int, words)
                if quota > 0:
                    yield quota / period
