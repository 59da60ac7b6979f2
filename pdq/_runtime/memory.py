"""Refuses an allocation that the machine would grant, and then kill the process for using."""

import math
import os
import re
from contextlib import suppress
from itertools import product

from pdq._runtime import control_groups

# Asking the system takes longer than allocating less than this.
UNCHECKED_BYTES = 2**25
# Each control group version's limit, and the key in its statistics of what cannot be reclaimed.
_LIMITS = (("memory.max", "anon"), ("memory.limit_in_bytes", "total_rss"))


def require_memory(size: float, purpose: str) -> None:
    if size > UNCHECKED_BYTES and size > (available := available_bytes()):
        raise MemoryError(
            f"{purpose} would need {size / 1e9:,.2f} GB, but {available / 1e9:,.2f} GB is available"
        )


def size_text(size: float) -> str:
    unit, name = (1e9, "GB") if size >= 1e9 else (1e6, "MB") if size >= 1e6 else (1e3, "kB")
    return f"{size / unit:,.1f} {name}"


def available_bytes() -> float:
    """The least that the machine, a container or `ulimit -v` leaves; infinite if none will say."""
    return min(process_bytes(), machine_bytes())


def process_bytes() -> float:
    """What `ulimit -v` leaves."""
    with suppress(OSError, LookupError):
        limit = _figure("/proc/self/limits", "Max address space")
        return max(limit - 1024 * _figure("/proc/self/status", "VmSize:"), 0)
    return math.inf


def machine_bytes() -> float:
    """What the machine or the container leaves, for all its processes together."""
    amounts = [math.inf]
    with suppress(AttributeError, OSError, ValueError):
        amounts.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    with suppress(OSError, LookupError):
        amounts.append(1024 * _figure("/proc/meminfo", "MemAvailable:"))
    for folder, (limit_file, used) in product(control_groups.folders("memory"), _LIMITS):
        with suppress(OSError, LookupError):
            limit = _figure(f"{folder}/{limit_file}", "")
            amounts.append(limit - _figure(f"{folder}/memory.stat", f"{used} "))
    return max(min(amounts), 0)


def _figure(path: str, key: str) -> int:
    """The number after `key` at the start of a line."""
    return int(re.findall(rf"^{key}\s*(\d+)", control_groups.text_of(path), re.MULTILINE)[0])
