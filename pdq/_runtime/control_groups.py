"""Linux's control groups, through which a container or a job scheduler sets its limits.

Paths are plain strings here: pathlib would measurably slow the first solve of a small model.
"""

from contextlib import suppress

MEMBERSHIPS = "/proc/self/cgroup"
ROOT = "/sys/fs/cgroup"


def folders(controller: str) -> list[str]:
    """Of each group that may limit this process, in both versions of the interface."""
    found = []
    with suppress(OSError, ValueError):
        for line in text_of(MEMBERSHIPS).splitlines():
            _, controllers, own = line.split(":", 2)
            if not controllers or controller in controllers.split(","):
                top = f"{ROOT}/{controller}" if controllers else ROOT
                groups = [group for group in own.split("/") if group]
                found += ["/".join([top, *groups[:depth]]) for depth in range(len(groups) + 1)]
    return found


def text_of(path: str) -> str:
    with open(path, "rb", buffering=0) as file:
        return file.read().decode()
