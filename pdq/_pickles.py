"""Keeps stored pickles loading. A pickle names each class by the module that then held it."""

import sys
from importlib import import_module
from types import ModuleType

# For each module of a release whose objects can be stored, where its classes are now.
_MOVED = {
    "pdq._core.errors": "pdq._errors",
    "pdq._relax": "pdq._api.relax",
    "pdq._resolve": "pdq._api.solver",
    "pdq._sensitivity": "pdq._api.ranging",
    "pdq._verify": "pdq._api.check",
    # `Result` and `Solver` once pickled their caches. They drop these on loading.
    "pdq._barrier.embedding": __name__,
    "pdq._barrier.warm": __name__,
    "pdq._directory": __name__,
    "pdq._problem": __name__,
    "pdq._sparse": __name__,
}


class _DroppedCache:
    def __init__(self, *contents: object) -> None:
        pass


Csc = Directory = Embedding = Problem = WarmRuns = _DroppedCache


class _MovedModule(ModuleType):
    """Imports nothing until a pickle asks for one of its classes."""

    def __getattr__(self, name: str) -> object:
        if not name[0].isupper():
            raise AttributeError(f"module {self.__name__!r} has no attribute {name!r}")
        return getattr(import_module(_MOVED[self.__name__]), name)


def register_moved_modules() -> None:
    """Python imports `pdq` before it looks for `pdq._relax`, so `pdq` can call this in time."""
    sys.modules.update({name: _MovedModule(name) for name in _MOVED})
