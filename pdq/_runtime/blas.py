"""Holds BLAS to one thread while any solve runs: the parallelism is the team's."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import product
from typing import Any, cast

import scipy.linalg.cython_blas  # noqa: F401  (loads the library that the controller must find)
from threadpoolctl import ThreadpoolController


def _setter(library: Any) -> Callable[[int], object]:
    """threadpoolctl lets only one Python thread set OpenBLAS's count, and ignores the others."""
    if library.internal_api == "openblas" and library.threading_layer != "openmp":
        for prefix, suffix in product(("", "scipy_"), ("", "64_", "_64")):
            name = f"{prefix}openblas_set_num_threads{suffix}"
            if hasattr(library.dynlib, name):
                return cast(Callable[[int], object], getattr(library.dynlib, name))
    return cast(Callable[[int], object], library.set_num_threads)


_libraries = ThreadpoolController().select(user_api="blas").lib_controllers
_setters = [_setter(library) for library in _libraries]
_lock = threading.Lock()
_holders = 0
_original_threads: list[int] = []


@contextmanager
def serial_blas() -> Iterator[None]:
    """The setting is the whole process's, so the last solve to leave restores it."""
    global _holders
    with _lock:
        if _holders == 0:
            _original_threads[:] = [library.get_num_threads() for library in _libraries]
            for set_threads in _setters:
                set_threads(1)
        _holders += 1
    try:
        yield
    finally:
        with _lock:
            _holders -= 1
            if _holders == 0:
                for set_threads, threads in zip(_setters, _original_threads, strict=True):
                    set_threads(threads)
