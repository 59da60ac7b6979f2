"""Keeps old pickles loading. A pickle names each class by the module that held it at the time."""

import sys
from importlib import import_module
from types import ModuleType

# For each module of a release, where its public names, and what they hold, are now.
_MOVED = {
    "pdq._errors": ("pdq._core.errors", ("InputError", "ReadError", "ReadWarning")),
    "pdq._io": ("pdq._api.read", ("read",)),
    "pdq._many": ("pdq._api.batch", ("solve_many",)),
    "pdq._relax": ("pdq._api.relax", ("Relaxation", "RowChange", "relax")),
    "pdq._resolve": ("pdq._api.solver", ("Solver",)),
    "pdq._sensitivity": ("pdq._api.ranging", ("Ranges", "ranging")),
    "pdq._solve": ("pdq._api.solve", ("solve",)),
    "pdq._verify": ("pdq._api.check", ("CheckResult", "Violation", "check")),
    # `Result` and `Solver` once pickled their caches. They drop these on loading.
    "pdq._barrier.embedding": (__name__, ("Embedding",)),
    "pdq._barrier.warm": (__name__, ("WarmRuns",)),
    "pdq._directory": (__name__, ("Directory",)),
    "pdq._problem": (__name__, ("Problem",)),
    "pdq._sparse": (__name__, ("Csc",)),
}
# These still exist, and call `moved_name` themselves.
_REMAINING = {"pdq._io"}


class _DroppedCache:
    def __init__(self, *contents: object) -> None:
        pass


Csc = Directory = Embedding = Problem = WarmRuns = _DroppedCache


def moved_name(module: str, name: str) -> object:
    home, names = _MOVED[module]
    if name not in names:
        raise AttributeError(f"module {module!r} has no attribute {name!r}")
    return getattr(import_module(home), name)


class _MovedModule(ModuleType):
    """Imports nothing until a pickle asks for one of its names."""

    def __getattr__(self, name: str) -> object:
        return moved_name(self.__name__, name)


def register_moved_modules() -> None:
    """Python imports `pdq` before it looks for `pdq._errors`, so `pdq` can call this in time."""
    sys.modules.update({name: _MovedModule(name) for name in _MOVED.keys() - _REMAINING})
