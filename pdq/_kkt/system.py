"""Solves the KKT systems (10), and falls back when a solve fails."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from pdq._core._sparse import Csc
from pdq._core.arrays import Floats
from pdq._kkt.approximation import Approximation
from pdq._kkt.local import THIS_PROCESS, LocalFactor
from pdq._kkt.partition import Partition, choose_partition
from pdq._kkt.reduced import FAILED_RESIDUAL, PIVOT_SHIFT, ReducedSystem, Request
from pdq._kkt.regularization import Regularization
from pdq._kkt.seam import Site
from pdq._kkt.single import SinglePrecision
from pdq._kkt.sparsified import Sparsified, could_sparsify
from pdq._ldl.pivoted.factorization import Pivoted
from pdq._result import LinearAlgebra
from pdq._runtime import Runtime

# Once in an iteration, a solve has also failed if it leaves this many times the residual tolerance,
# unless that is below the second share or more regularization would leave as much.
TOLERANCE_EXCESS = 100
NEGLIGIBLE = 1e-9
# An iteration whose solves all did this well, refined, lets γ and δ come down. If they did so
# unrefined, the next one can choose its direction from unrefined solves.
ACCURATE_RESIDUAL = 1e-4
# A right-hand side this many times the iteration's first was built on a very wrong solution.
MOST_GROWTH = 1e3
# A residual is put down to the proximal terms, or to the solves, if they leave this share of it.
UNAVOIDABLE_SHARE = 0.1


class KktSystem:
    """(H + C)·dx − Aᵀ·dy = w and A·dx + G·dy = r, where H and G are diagonal.

    H = curvature + γ² and G = dual_regularization + δ². γ and δ are proximal: they change the
    steps, never the problem. C is the partition's coupling, if it has one.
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
        may_approximate: bool = False,
        is_qp: bool = False,
        is_tree: bool = False,
        site: Site = THIS_PROCESS,
    ) -> None:
        """`on_fallback` is told what was done, and the γ and δ that it left.

        If it `may_approximate`, the first iterations may use a factor that is cheaper and rougher.
        """
        self._A, self._runtime, self._on_fallback, self._site = A, runtime, on_fallback, site
        self.partition, self._backend, self._may_approximate = partition, backend, may_approximate
        self._approximation: Approximation | None = None
        self._pivoted: ReducedSystem | None = None
        if may_approximate and could_sparsify(A, partition):
            self._approximation = Sparsified(A, partition.seconds, runtime)
        else:
            self._approximation = self._single_precision()
        is_coupled = partition.coupling is not None
        self._regularization = Regularization(gamma, delta, is_qp, is_coupled, is_tree)
        self._may_pivot, self._replaced_pivots = backend != "pivoted", 0
        self._worst_unrefined = self._worst_refined = self._last_residual = 0.0
        self._needed_refining = False
        self.is_accurate = True
        self.was_refined = False

    @cached_property
    def _first(self) -> ReducedSystem:
        """The partition's own system, which conjugate gradients may do without."""
        self.partition = self._site.reordered(self._A, self.partition, self._runtime)
        return ReducedSystem(self._A, self.partition, self._backend, self._runtime, self._site)

    @property
    def _reduced(self) -> ReducedSystem:
        return self._pivoted or self._first

    @property
    def gamma(self) -> float:
        return self._regularization.gamma

    @property
    def delta(self) -> float:
        return self._regularization.delta

    @property
    def solve_share(self) -> float:
        return self._current().solve_share

    def factor(
        self,
        curvature: Floats,
        dual_regularization: Floats,
        tolerance: float = 0.0,
        mu: float = 0.0,
        upcoming: Sequence[Request] = (),
    ) -> None:
        """Take the next iteration's diagonals, which must not change while it solves.

        A residual of `tolerance` is small enough for this iteration. The `upcoming` solves are
        known already, and must be the next ones, in order.
        """
        self._diagonals, self._tolerance = (curvature, dual_regularization), tolerance
        self._regularization.adapt(
            self._worst_refined <= ACCURATE_RESIDUAL, self._needed_refining, mu
        )
        self.is_accurate = self._factor(upcoming) and self._worst_unrefined <= ACCURATE_RESIDUAL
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
        self._scale = self._current().solve(w, r, dx, dy)
        if self._first_scale is None:
            self._first_scale = self._scale

    def refine(self, w: Floats, r: Floats, dx: Floats, dy: Floats) -> bool:
        """Refine one of this iteration's unrefined solutions. False if they were too far off."""
        if not self._scale <= MOST_GROWTH * (self._first_scale or math.inf):
            return False
        self._current().resume(w, r, dx, dy)
        if not self._refine_last():
            self._fall_back()
            return False
        return self._worst_unrefined <= FAILED_RESIDUAL

    def project(
        self, H: Floats, G: Floats, w: Floats, r: Floats, coupling_weight: float
    ) -> tuple[Floats, Floats]:
        """Solve once with these diagonals, and that multiple of C. The next `solve` must `factor`.

        It keeps to the first system, because such diagonals would delay most pivots.
        """
        dx, dy = np.empty(len(w)), np.empty(len(r))
        weight = 1.0 if self.partition.coupling is None else coupling_weight
        self._first.factor(H / weight, G * weight, 0.0, 0.0)
        self._first.solve(w / weight, r, dx, dy)
        return dx, dy * weight

    def could_cut(self, primal_error: float, dual_error: float) -> bool:
        """Whether more exact solves could. If not, the problem has no solution, or barely one."""
        left = self._regularization.least_residuals()[dual_error > primal_error]
        return left < UNAVOIDABLE_SHARE * max(primal_error, dual_error)

    def is_inexact_beside(self, primal_error: float) -> bool:
        """Whether the last solve left so much that a step cannot cut this error."""
        return self._last_residual >= UNAVOIDABLE_SHARE * primal_error

    def start_pivoting(self) -> bool:
        """From the next factorization on, use LBLᵀ of the full system (§5).

        False if that is in use already, or would not fit in memory. An approximate factor is the
        likelier cause of trouble, so while there is one it is given up instead.
        """
        if self._approximation:
            self._give_up_approximation()
            return False
        if not self._may_pivot:
            return False
        self._may_pivot = False
        try:
            partition = choose_partition(self._A, 1, self._runtime, None, self.partition.coupling)
            self._pivoted = ReducedSystem(self._A, partition, "pivoted", self._runtime)
        except MemoryError:
            return False
        local = self._pivoted.ldl
        assert isinstance(local, LocalFactor)
        assert isinstance(local.ldl, Pivoted)
        local.ldl.limit_delays()
        self.restart("switched to the pivoted factorization")
        return True

    def restart(self, action: str) -> None:
        self._regularization.reset()
        self._record(action)

    def statistics(self) -> LinearAlgebra:
        found, pivots = self._current().statistics(), self._replaced_pivots
        return replace(found, replaced_pivots=pivots) if pivots else found

    def _current(self) -> Approximation | ReducedSystem:
        return self._approximation or self._reduced

    def _single_precision(self) -> SinglePrecision | None:
        single = SinglePrecision(self._first)
        return single if self._may_approximate and single.could_pay() else None

    def _give_up_approximation(self) -> None:
        if isinstance(self._approximation, Sparsified):
            with self._runtime.phase("analyse"):
                self._approximation = self._single_precision()
        else:
            self._approximation = None

    def _refine_last(self) -> bool:
        if self._approximation:
            self.was_refined = True
            return self._approximation.refines(self._scale, self._tolerance)
        first, error = self._reduced.refine(self._scale, self._tolerance)
        self.was_refined, self._last_residual = error != first, error * self._scale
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
        if self._approximation:
            self._give_up_approximation()
        elif self._regularization.increase():
            self._record("raised gamma and delta")
        elif not self.start_pivoting():
            return False
        self._factor()
        return True

    def _factor(self, upcoming: Sequence[Request] = ()) -> bool:
        """Whether its unrefined solves may be good enough to choose a direction."""
        while self._approximation:
            if self._approximation.factors(*self._diagonals, self.gamma, self.delta, upcoming):
                return self._approximation.is_accurate
            self._give_up_approximation()
        try:
            replaced = self._reduced.factor(
                *self._diagonals, self.gamma, self.delta, PIVOT_SHIFT, upcoming=upcoming
            )
        except MemoryError:
            if self._pivoted is None:
                raise
            self._pivoted = None
            self._record("gave up the pivoted factorization")
            return self._factor()
        self._replaced_pivots += replaced
        return replaced == 0

    def _record(self, action: str) -> None:
        if self._on_fallback is not None:
            self._on_fallback(action, self.gamma, self.delta)
