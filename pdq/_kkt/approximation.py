"""A cheaper, rougher way to factor, for as long as refinement can make up for it."""

from collections.abc import Sequence
from typing import Protocol

from pdq._core.arrays import Floats
from pdq._kkt.reduced import Request
from pdq._result import LinearAlgebra


class Approximation(Protocol):
    """Once `factors` or `refines` says no, it is given up for good."""

    solve_share: float
    # Whether its unrefined solves can choose a direction.
    is_accurate: bool

    def factors(
        self,
        curvature: Floats,
        dual_regularization: Floats,
        gamma: float,
        delta: float,
        upcoming: Sequence[Request] = (),
    ) -> bool:
        """Factor, unless the last iteration has shown that this no longer pays."""

    def solve(self, w: Floats, r: Floats, dx: Floats, dy: Floats) -> float:
        """As `ReducedSystem.solve`."""

    def resume(self, w: Floats, r: Floats, dx: Floats, dy: Floats) -> None:
        """As `ReducedSystem.resume`."""

    def refines(self, scale: float, tolerance: float) -> bool:
        """Refine the last solution. Say whether it is now as good as an exact factor's must be."""

    def statistics(self) -> LinearAlgebra:
        """Of the last factor."""
