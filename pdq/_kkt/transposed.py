"""Solves the system (10) of A through that of Aᵀ, so that what is eliminated is rows."""

from collections.abc import Sequence

import numpy as np

from pdq._kkt.seam import Diagonals, Factored, KktSystem, Request, Solved
from pdq._result import LinearAlgebra


class Transposed:
    """A `KktSystem`, without a coupling. H and G trade places, and so do dy and −dx."""

    def __init__(self, system: KktSystem) -> None:
        self._system = system

    def update(self, diagonals: Diagonals, upcoming: Sequence[Request] = ()) -> Factored:
        H, G, gamma, delta, pivot_shift, stakes = diagonals
        stakes = stakes and stakes.transposed()
        return self._system.update(Diagonals(G, H, delta, gamma, pivot_shift, stakes))

    def solve(
        self, request: Request, tolerance: float | None = None, is_begun: bool = False
    ) -> Solved:
        w, r, dx, dy = request
        if is_begun:
            np.negative(dx, out=dx)
        solved = self._system.solve(Request(r, -w, dy, dx), tolerance, is_begun)
        np.negative(dx, out=dx)
        return solved._replace(sizes=solved.sizes and solved.sizes[::-1])

    def statistics(self) -> LinearAlgebra:
        return self._system.statistics()
