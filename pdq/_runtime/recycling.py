"""Reuses large arrays. The allocator would return each to the system, which clears it again."""

import weakref
from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import NDArray

# glibc keeps smaller blocks by itself.
LEAST_RECYCLED_BYTES = 2**25


def array_supply(size: int) -> Callable[[], NDArray[np.float64]]:
    """Like `np.empty(size)`. An array's memory comes round again once nothing refers to it."""
    if 8 * size < LEAST_RECYCLED_BYTES:
        return partial(np.empty, size)
    idle: list[NDArray[np.float64]] = []

    def lease() -> NDArray[np.float64]:
        block = idle.pop() if idle else np.empty(size)
        # Through a buffer, views keep this array alive, and not only the block.
        array = np.frombuffer(block.data, np.float64)
        weakref.finalize(array, idle.append, block)
        return array

    return lease
