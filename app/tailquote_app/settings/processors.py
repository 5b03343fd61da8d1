"""How many processors this process may use, which in a container is not how many it can see."""

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath


def usable_processors(root: Path = Path("/")) -> float:
    """The least of the cores it may run on and every quota above it. A quota can be a fraction."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min([cores or 1, *_quotas(root)])


def _quotas(root: Path) -> Iterator[float]:
    """Linux's limits, in either version of control groups. `max` and -1 stand for none."""
    mount = root / "sys/fs/cgroup"
    for group in _groups(root):
        with suppress(OSError, ValueError):
            quota, period = (mount / group / "cpu.max").read_text(encoding="ascii").split()
            yield int(quota) / int(period)
        with suppress(OSError, ValueError):
            folder = mount / "cpu" / group
            if (allowed := int((folder / "cpu.cfs_quota_us").read_bytes())) > 0:
                yield allowed / int((folder / "cpu.cfs_period_us").read_bytes())


def _groups(root: Path) -> set[PurePosixPath]:
    """This process's groups and all above them. A container sees its own group as the top one."""
    groups = {PurePosixPath()}
    with suppress(OSError, ValueError):
        for line in (root / "proc/self/cgroup").read_text(encoding="utf-8").splitlines():
            _, controllers, path = line.split(":", 2)
            if not controllers or "cpu" in controllers.split(","):
                own = PurePosixPath(path.lstrip("/"))
                groups |= {own, *own.parents}
    return groups
