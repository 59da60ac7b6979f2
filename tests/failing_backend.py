"""A KKT backend that fails on demand. It knows nothing but the seam."""

from itertools import count

import numpy as np

from pdq._driver import context
from pdq._kkt.local import set_up_here


class FailingSystem:
    """`spoil(request, backend)` may change a solution."""

    def __init__(self, system, spoil):
        self._system, self._spoil = system, spoil
        self.update = system.update
        self.statistics, self._backend = system.statistics, system.statistics().backend

    def solve(self, request, tolerance=None, is_begun=False):
        if not is_begun:
            self._system.solve(request)
            self._spoil(request, self._backend)
        return self._system.solve(request, tolerance, True)


def install(monkeypatch, when):
    """A solve gives NaN whenever `when(its number, its backend)` holds."""
    calls = count()

    def spoil(request, backend):
        if when(next(calls), backend):
            request.dx[:] = request.dy[:] = np.nan

    monkeypatch.setattr(
        context, "set_up_here", lambda *given: FailingSystem(set_up_here(*given), spoil)
    )
