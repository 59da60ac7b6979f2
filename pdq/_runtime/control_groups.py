"""Linux's control groups, through which a container or a job scheduler sets its limits."""

from contextlib import suppress
from pathlib import Path

MEMBERSHIPS = Path("/proc/self/cgroup")
ROOT = Path("/sys/fs/cgroup")


def folders(controller: str) -> list[Path]:
    """Of each group that may limit this process, in both versions of the interface."""
    found = []
    with suppress(OSError, ValueError):
        for line in MEMBERSHIPS.read_text().splitlines():
            _, controllers, own = line.split(":", 2)
            if not controllers or controller in controllers.split(","):
                top, group = ROOT / controller if controllers else ROOT, Path(own.lstrip("/"))
                found += [top / each for each in (group, *group.parents)]
    return found
