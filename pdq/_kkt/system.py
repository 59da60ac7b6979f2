"""Solves the KKT systems (10), and falls back when a solve fails."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pdq._core._sparse import Csc
from pdq._core.arrays import Floats
from pdq._kkt.partition import Partition, choose_partition
from pdq._kkt.reduced import ReducedSystem
from pdq._kkt.regularization import Regularization
from pdq._ldl.pivoted.factorization import Pivoted
from pdq._result import LinearAlgebra
from pdq._runtime import Runtime

# A solve has failed when refinement leaves this share of the right-hand side of K₁.
FAILED_RESIDUAL = 1e-2
# Once in an iteration, it has also failed if it leaves this many times the residual tolerance,
# unless that is below the second share or more regularization would leave as much.
TOLERANCE_EXCESS = 100
NEGLIGIBLE = 1e-9
# An iteration whose solves all did this well, refined, lets γ and δ come down. If they did so
# unrefined, the next one can choose its direction from unrefined solves.
ACCURATE_RESIDUAL = 1e-4
# A right-hand side this many times the iteration's first was built on a very wrong solution.
MOST_GROWTH = 1e3
# A residual is put down to the proximal terms if they account for this share of it.
UNAVOIDABLE_SHARE = 0.1
# Shifting each pivot by a little more than its rounding keeps the computed matrix quasi-definite.
PIVOT_SHIFT = 4e-15


class KktSystem:
    """H·dx − Aᵀ·dy = w and A·dx + G·dy = r, where H and G are diagonal.

    H = curvature + γ² and G = dual_regularization + δ². γ and δ are proximal: they change the
    steps, never the problem.
    """

    def __init__(
        self,
        A: Csc,
        partition: Partition,
        backend: str,
        gamma: float,
        delta: float,
        runtime: Runtime,
        on_fallback: Callable[[str, float, float], None] | None = None,
    ) -> None:
        """`on_fallback` is told what was done, and the γ and δ that it left."""
        self._A, self._runtime, self._on_fallback = A, runtime, on_fallback
        self.partition = partition
        self._reduced = self._first = ReducedSystem(A, partition, backend, runtime)
        self._regularization = Regularization(gamma, delta)
        self._may_pivot, self._replaced_pivots = backend != "pivoted", 0
        self._worst_unrefined = self._worst_refined = 0.0
        self._needed_refining = False
        self.is_accurate = True
        self.was_refined = False

    @property
    def gamma(self) -> float:
        return self._regularization.gamma

    @property
    def delta(self) -> float:
        return self._regularization.delta

    @property
    def solve_share(self) -> float:
        return self._reduced.solve_share

    def factor(
        self,
        curvature: Floats,
        dual_regularization: Floats,
        tolerance: float = 0.0,
        mu: float = 0.0,
    ) -> None:
        """Take the next iteration's diagonals, which must not change while it solves.

        A residual of `tolerance` is small enough for this iteration.
        """
        self._diagonals, self._tolerance = (curvature, dual_regularization), tolerance
        self._regularization.adapt(
            self._worst_refined <= ACCURATE_RESIDUAL, self._needed_refining, mu
        )
        self.is_accurate = self._factor() == 0 and self._worst_unrefined <= ACCURATE_RESIDUAL
        self._worst_unrefined = self._worst_refined = 0.0
        self._needed_refining, self._enforces_tolerance = False, tolerance > 0
        self._first_scale: float | None = None

    def solve(self, w: Floats, r: Floats, dx: Floats, dy: Floats) -> bool:
        """Write the solution to (dx, dy). False if no fallback made it accurate."""
        self.solve_unrefined(w, r, dx, dy)
        while not self._refine_last():
            if not self._fall_back():
                return False
            self.solve_unrefined(w, r, dx, dy)
        return True

    def solve_unrefined(self, w: Floats, r: Floats, dx: Floats, dy: Floats) -> None:
        """Solve without looking at the residual, for a direction that may not be taken."""
        self._scale = self._reduced.solve(w, r, dx, dy)
        if self._first_scale is None:
            self._first_scale = self._scale

    def refine(self, w: Floats, r: Floats, dx: Floats, dy: Floats) -> bool:
        """Refine one of this iteration's unrefined solutions. False if they were too far off."""
        if not self._scale <= MOST_GROWTH * (self._first_scale or math.inf):
            return False
        self._reduced.resume(w, r, dx, dy)
        if not self._refine_last():
            self._fall_back()
            return False
        return self._worst_unrefined <= FAILED_RESIDUAL

    def project(self, H: Floats, G: Floats, w: Floats, r: Floats) -> tuple[Floats, Floats]:
        """Solve once with these diagonals alone. The next `solve` needs a new `factor`.

        It keeps to the first system, because such diagonals would delay most pivots.
        """
        dx, dy = np.empty(len(w)), np.empty(len(r))
        self._first.factor(H, G, 0.0, 0.0)
        self._first.solve(w, r, dx, dy)
        return dx, dy

    def could_cut(self, primal_error: float, dual_error: float) -> bool:
        """Whether more exact solves could. If not, the problem has no solution, or barely one."""
        left = self._regularization.least_residuals()[dual_error > primal_error]
        return left < UNAVOIDABLE_SHARE * max(primal_error, dual_error)

    def start_pivoting(self) -> bool:
        """From the next factorization on, use LBLᵀ of the full system (§5).

        False if that is in use already, or would not fit in memory.
        """
        if not self._may_pivot:
            return False
        self._may_pivot = False
        try:
            partition = choose_partition(self._A, 1, self._runtime)
            self._reduced = ReducedSystem(self._A, partition, "pivoted", self._runtime)
        except MemoryError:
            return False
        assert isinstance(self._reduced.ldl, Pivoted)
        self._reduced.ldl.limit_delays()
        self.restart("switched to the pivoted factorization")
        return True

    def restart(self, action: str) -> None:
        self._regularization.reset()
        self._record(action)

    def statistics(self) -> LinearAlgebra:
        return replace(self._reduced.statistics(), replaced_pivots=self._replaced_pivots)

    def _refine_last(self) -> bool:
        first, error = self._reduced.refine(self._scale, self._tolerance)
        self.was_refined = error != first
        self._needed_refining |= self.was_refined
        self._worst_unrefined = max(self._worst_unrefined, first) if first < math.inf else math.inf
        if not error <= FAILED_RESIDUAL or (self.was_refined and self._misses_tolerance(error)):
            self._worst_refined, self._enforces_tolerance = math.inf, False
            return False
        self._worst_refined = max(self._worst_refined, error)
        self._regularization.step_sizes = self._reduced.solution_sizes()
        return True

    def _misses_tolerance(self, error: float) -> bool:
        residual = error * self._scale
        is_large = error > NEGLIGIBLE and residual > TOLERANCE_EXCESS * self._tolerance
        return (
            is_large and self._enforces_tolerance and self._regularization.is_cheaper_than(residual)
        )

    def _fall_back(self) -> bool:
        if self._regularization.increase():
            self._record("raised gamma and delta")
        elif not self.start_pivoting():
            return False
        self._factor()
        return True

    def _factor(self) -> int:
        try:
            replaced = self._reduced.factor(*self._diagonals, self.gamma, self.delta, PIVOT_SHIFT)
        except MemoryError:
            if self._reduced is self._first:
                raise
            self._reduced = self._first
            self._record("gave up the pivoted factorization")
            return self._factor()
        self._replaced_pivots += replaced
        return replaced

    def _record(self, action: str) -> None:
        if self._on_fallback is not None:
            self._on_fallback(action, self.gamma, self.delta)
