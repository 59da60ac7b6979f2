"""How many cores this process may use. loky can tell, but importing it outlasts a small solve."""

import math
import os
from contextlib import suppress
from functools import cache

from pdq._runtime import control_groups

# Each version's files that give the allowed CPU time and its period.
_QUOTA_FILES = (("cpu.max",), ("cpu.cfs_quota_us", "cpu.cfs_period_us"))
# The limit that joblib and scikit-learn obey.
_USERS_LIMIT = "LOKY_MAX_CPU_COUNT"


def reachable_cores() -> int:
    """Those on which the process may run."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def available_cores() -> int:
    """Those that it may keep busy."""
    limit = os.environ.get(_USERS_LIMIT, "")
    cores = min(reachable_cores(), _quota(), int(limit) if limit.isdecimal() else math.inf)
    return max(math.ceil(cores), 1)


@cache
def _quota() -> float:
    quotas = [math.inf]
    for folder in control_groups.folders("cpu"):
        for files in _QUOTA_FILES:
            # No limit is "max" in one version, and −1 in the other.
            with suppress(OSError, ValueError):
                texts = (control_groups.text_of(f"{folder}/{file}") for file in files)
                time, period = map(int, " ".join(texts).split())
                if time > 0 and period > 0:
                    quotas.append(time / period)
    return min(quotas)


# Reading the quota takes a tenth as long as a small solve, so the first one should not have to.
_quota()
