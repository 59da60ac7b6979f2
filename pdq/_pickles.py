"""Keeps old pickles loading. A pickle names each class by the module that held it at the time."""

import sys
from importlib import import_module
from types import ModuleType

# Each module of a release that is gone, with where its public names, and what they hold, are now.
_MOVED = {
    "pdq._errors": ("pdq._core.errors", ("InputError", "ReadError", "ReadWarning")),
    "pdq._many": ("pdq._api.batch", ("solve_many",)),
    "pdq._relax": ("pdq._api.relax", ("Relaxation", "RowChange", "relax")),
    "pdq._resolve": ("pdq._api.solver", ("Solver",)),
    "pdq._sensitivity": ("pdq._api.ranging", ("Ranges", "ranging")),
    "pdq._solve": ("pdq._api.solve", ("solve",)),
    "pdq._verify": ("pdq._api.check", ("CheckResult", "Violation", "check")),
    # `Result` and `Solver` once pickled their caches. They drop these on loading.
    "pdq._directory": (__name__, ("Directory",)),
    "pdq._barrier.warm": (__name__, ("WarmRuns",)),
}


class _DroppedCache:
    pass


Directory = WarmRuns = _DroppedCache


class _MovedModule(ModuleType):
    """Imports nothing until a pickle asks for one of its names."""

    def __getattr__(self, name: str) -> object:
        home, names = _MOVED[self.__name__]
        if name not in names:
            raise AttributeError(f"module {self.__name__!r} has no attribute {name!r}")
        return getattr(import_module(home), name)


def register_moved_modules() -> None:
    """Python imports `pdq` before it looks for `pdq._errors`, so `pdq` can call this in time."""
    sys.modules.update({name: _MovedModule(name) for name in _MOVED})
