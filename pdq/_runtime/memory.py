"""Refuses an allocation that the machine would grant, and then kill the process for using."""

import math
import re
from contextlib import suppress
from itertools import product

from pdq._runtime import control_groups

# Asking the system takes longer than allocating less than this. So does importing psutil.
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
    return min(process_bytes(), machine_bytes())


def process_bytes() -> float:
    """What `ulimit -v` leaves."""
    import psutil

    process = psutil.Process()
    limit = process.rlimit(psutil.RLIMIT_AS)[0] if hasattr(process, "rlimit") else -1
    return float(max(limit - process.memory_info().vms, 0)) if limit >= 0 else math.inf


def machine_bytes() -> float:
    """What the machine leaves, or a container, of which psutil knows nothing."""
    import psutil

    amounts = [float(psutil.virtual_memory().available)]
    for folder, (limit, key) in product(control_groups.folders("memory"), _LIMITS):
        with suppress(OSError, LookupError, ValueError):
            used = re.findall(rf"(?m)^{key} (\d+)", control_groups.text_of(f"{folder}/memory.stat"))
            amounts.append(int(control_groups.text_of(f"{folder}/{limit}")) - int(used[0]))
    return max(min(amounts), 0)
