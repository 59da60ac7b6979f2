"""The KKT seam: set up, update and solve, for the whole system (10).

    (H + C)·dx − Aᵀ·dy = w        A·dx + G·dy = r

H and G are diagonal, and change with each update. A and the coupling C, which is Q off its
diagonal, are fixed at set-up. How a system is reduced, factored or refined is its own affair.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

from pdq._core import Csc, Floats
from pdq._kkt._stakes import Stakes
from pdq._kkt.partition import Partition
from pdq._result import LinearAlgebra
from pdq._runtime import Runtime

# Shifting each pivot by a little more than its rounding keeps the computed matrix quasi-definite.
PIVOT_SHIFT = 4e-15
# Refinement aims at the residual tolerance, kept between these shares of the right-hand side.
TIGHTEST_AIM = 1e-6
LOOSEST_AIM = 1e-3
# A solve has failed when refinement leaves this share of the right-hand side.
FAILED_RESIDUAL = 1e-2
# The last factorization that a run may turn to. No cluster has it.
DOUBLE_DOUBLE = "double-double"


class Diagonals(NamedTuple):
    """H = `curvature` + γ² and G = `dual_regularization` + δ²."""

    curvature: Floats
    dual_regularization: Floats
    gamma: float
    delta: float
    pivot_shift: float = PIVOT_SHIFT
    stakes: Stakes | None = None


class Request(NamedTuple):
    """A right-hand side, and the arrays that take its solution."""

    w: Floats
    r: Floats
    dx: Floats
    dy: Floats


class Factored(NamedTuple):
    """One more solve costs `solve_share` of an iteration. Unrefined ones may be `is_accurate`."""

    solve_share: float
    is_accurate: bool
    replaced_pivots: int = 0


class Solved(NamedTuple):
    """`scale` is the norm of the right-hand side in (11), and the residuals are shares of that.

    They are NaN after a breakdown. `sizes` are the largest entries of dx and dy, and `corrections`
    the steps of refinement. A rough system judges its own residuals, and reports none of this.
    """

    scale: float
    is_corrected: bool = False
    unrefined: float = 0.0
    refined: float = 0.0
    sizes: tuple[float, float] | None = None
    corrections: int = 0


# All that need be said of a solve that had no tolerance.
UNJUDGED = Solved(math.nan)


class FactorSpent(Exception):
    """From `update`: this system costs more than it is worth, from now on."""


class SolveFailed(Exception):
    """Refinement has not made a solution accurate enough for a step."""


class ShortOfDigits(SolveFailed):
    """The residual is small, but times y it is worth the whole gap. μ would run ahead of it."""


class KktSystem(Protocol):
    def update(self, diagonals: Diagonals, upcoming: Sequence[Request] = ()) -> Factored:
        """Take diagonals, which must not change until the next update.

        The `upcoming` requests will be solved for, as they stand, so a system may do that at once.
        """

    def solve(
        self, request: Request, tolerance: float | None = None, is_begun: bool = False
    ) -> Solved:
        """Refine toward a residual of `tolerance`. Without one, the residual is not looked at.

        If it `is_begun`, dx and dy hold an unrefined solution, which is only improved.
        """

    def statistics(self) -> LinearAlgebra: ...


# It takes A, a partition that has been analysed, and the name of a factorization.
SetUp = Callable[[Csc, Partition, str, Runtime], KktSystem]


def residual_aim(scale: float, tolerance: float, stakes: Stakes | None = None) -> float:
    aim = min(max(tolerance, TIGHTEST_AIM * scale), LOOSEST_AIM * scale)
    return aim if stakes is None else min(aim, stakes.rows.bearable)
