"""Holds BLAS to one thread while any solve runs: the parallelism is the team's.

Most builds have one setting for the whole process. MKL, and OpenBLAS on OpenMP, have one for each
thread, which every thread of a solve must make for itself.
"""

import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import product
from typing import Any

import scipy.linalg.cython_blas  # noqa: F401  (loads the library that the controller must find)
from threadpoolctl import ThreadpoolController

# Sets the number of threads, and returns the value that restores the old setting.
Swap = Callable[[int], int]


def _swap(get: Callable[[], int], put: Callable[[int], object]) -> Swap:
    def swap(threads: int) -> int:
        before = get()
        put(threads)
        return before

    return swap


def _thread_swap(library: Any) -> Swap | None:
    symbols = library.dynlib
    if library.internal_api == "mkl":
        return getattr(symbols, "MKL_Set_Num_Threads_Local", None)
    is_on_openmp = library.internal_api == "openblas" and library.threading_layer == "openmp"
    if is_on_openmp and hasattr(symbols, "omp_set_num_threads"):
        return _swap(symbols.omp_get_max_threads, symbols.omp_set_num_threads)
    return None


def _process_swap(library: Any) -> Swap:
    """threadpoolctl lets only one Python thread set OpenBLAS's count, and is slow to read it."""
    return _swap(*(_function(library, f"{verb}_num_threads") for verb in ("get", "set")))


def _function(library: Any, stem: str) -> Any:
    """OpenBLAS's own, or else threadpoolctl's method of that name."""
    affixes = product(("", "scipy_"), ("", "64_", "_64"))
    names = (f"{prefix}openblas_{stem}{suffix}" for prefix, suffix in affixes)
    functions = (getattr(library.dynlib, name) for name in names if hasattr(library.dynlib, name))
    return next(functions, getattr(library, stem))


class _Hold:
    """One thread for each of `swaps`, from when the first holder enters until the last leaves."""

    def __init__(self, swaps: list[Swap]) -> None:
        self._swaps, self._holders = swaps, set[object]()
        self._originals: list[int] = []

    def enter(self, holder: object) -> None:
        if not self._holders:
            self._originals = [swap(1) for swap in self._swaps]
        self._holders.add(holder)

    def leave(self, holder: object) -> None:
        if self._holders == {holder}:
            self.release()
        self._holders.discard(holder)

    def release(self) -> None:
        # Two libraries may share one OpenMP runtime, so the first saw the true original.
        for swap, threads in reversed(list(zip(self._swaps, self._originals, strict=False))):
            swap(threads)
        self._originals, self._holders = [], set()


class _ThreadHold(_Hold, threading.local):
    pass


_libraries = ThreadpoolController().select(user_api="blas").lib_controllers
_holds = [
    kind(swaps)
    for kind, swaps in (
        (_Hold, [_process_swap(each) for each in _libraries if _thread_swap(each) is None]),
        (_ThreadHold, [swap for swap in map(_thread_swap, _libraries) if swap is not None]),
    )
    if swaps
]
_lock = threading.RLock()


@contextmanager
def serial_blas() -> Iterator[None]:
    """Each thread of a solve works within this."""
    holder = object()
    try:
        with _lock:
            for hold in _holds:
                hold.enter(holder)
        yield
    finally:
        with _lock:
            for hold in _holds:
                hold.leave(holder)


def _release_in_child() -> None:
    """The solves that hold BLAS go on in the parent alone."""
    for hold in _holds:
        hold.release()
    _lock.release()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_lock.acquire, after_in_parent=_lock.release, after_in_child=_release_in_child
    )
