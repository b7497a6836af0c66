"""How much more memory this process may take."""

import math
import os
import resource
from contextlib import suppress
from functools import cache
from pathlib import Path


@cache
def _control_group_limit(
    membership: Path = Path("/proc/self/cgroup"), root: Path = Path("/sys/fs/cgroup")
) -> float:
    """The tightest on the way from this process's group to the root, in versions 1 and 2."""
    limits = [math.inf]
    with suppress(OSError):
        for line in membership.read_text().splitlines():
            _, controllers, group = line.split(":", 2)
            if controllers and "memory" not in controllers.split(","):
                continue
            name = "memory.limit_in_bytes" if controllers else "memory.max"
            own = Path(group.lstrip("/"))
            for folder in (own, *own.parents):
                with suppress(OSError, ValueError):  # "max" is no limit
                    limits.append(int((root / controllers / folder / name).read_text()))
    return min(limits)


def available_memory() -> tuple[float, str]:
    """In bytes, with the words for what sets it. Other processes are not counted."""
    page = os.sysconf("SC_PAGE_SIZE")
    mapped = resident = 0
    with suppress(OSError):
        pages = Path("/proc/self/statm").read_text().split()
        mapped, resident = int(pages[0]) * page, int(pages[1]) * page
    rooms = [
        (os.sysconf("SC_PHYS_PAGES") * page - resident, "this machine"),
        (_control_group_limit() - resident, "the limit of this job or container"),
    ]
    address_space = resource.getrlimit(resource.RLIMIT_AS)[0]
    if address_space != resource.RLIM_INFINITY:
        rooms.append((address_space - mapped, "the limit of this process (ulimit -v)"))
    return min(rooms)
