"""Holds BLAS to one thread while any solve runs: the parallelism is the team's."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

import scipy.linalg.cython_blas  # noqa: F401  (loads the library that the controller must find)
from threadpoolctl import ThreadpoolController

_libraries = ThreadpoolController().select(user_api="blas").lib_controllers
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
            for library in _libraries:
                library.set_num_threads(1)
        _holders += 1
    try:
        yield
    finally:
        with _lock:
            _holders -= 1
            if _holders == 0:
                for library, threads in zip(_libraries, _original_threads, strict=True):
                    library.set_num_threads(threads)
