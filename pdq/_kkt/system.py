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
from pdq._result import LinearAlgebra
from pdq._runtime import Runtime

# A solve has failed when refinement leaves this share of the right-hand side of K₁.
ACCEPTABLE = 1e-2
# Once in an iteration, it has also failed if it leaves this many times the harmless residual,
# unless that is below the second share or more regularization would leave as much.
HARMFUL = 100
NEGLIGIBLE = 1e-9
# An iteration whose solves all did this well, refined, lets γ and δ come down. If they did so
# unrefined, the next one can choose its direction from estimates.
COMFORTABLE = 1e-4
# A right-hand side this many times the iteration's first was built on a wild solution.
MOST_GROWTH = 1e3
# Lifting each pivot by a little more than its rounding keeps the computed matrix quasi-definite.
LIFT = 4e-15


class KktSystem:
    """H·dx − Aᵀ·dy = w and A·dx + G·dy = r, where H = curvature + γ² and G = softness + δ².

    γ and δ are proximal: they change the steps, never the problem.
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
        self._reduced = ReducedSystem(A, partition, backend, runtime)
        self._levels = Regularization(gamma, delta)
        self._replaced_pivots = 0
        self._worst_unrefined = self._worst_refined = 0.0
        self._needed_refining = False
        self.is_trusted = True
        self.was_refined = False

    @property
    def gamma(self) -> float:
        return self._levels.gamma

    @property
    def delta(self) -> float:
        return self._levels.delta

    @property
    def solve_share(self) -> float:
        return self._reduced.solve_share

    def factor(
        self, curvature: Floats, softness: Floats, harmless: float = 0.0, mu: float = 0.0
    ) -> None:
        """Take the next iteration's diagonals, which must not change while it solves.

        A residual of `harmless` is small enough for this iteration.
        """
        self._diagonals, self._harmless = (curvature, softness), harmless
        self._levels.adapt(self._worst_refined <= COMFORTABLE, self._needed_refining, mu)
        self.is_trusted = self._factor() == 0 and self._worst_unrefined <= COMFORTABLE
        self._worst_unrefined = self._worst_refined = 0.0
        self._needed_refining, self._may_insist = False, harmless > 0
        self._first_scale: float | None = None

    def solve(self, w: Floats, r: Floats, dx: Floats, dy: Floats) -> bool:
        """Write the solution to (dx, dy). False if no fallback made it accurate."""
        self.estimate(w, r, dx, dy)
        while not self._refine():
            if not self._fall_back():
                return False
            self.estimate(w, r, dx, dy)
        return True

    def estimate(self, w: Floats, r: Floats, dx: Floats, dy: Floats) -> None:
        """Solve without looking at the residual, for a direction that may not be taken."""
        self._scale = self._reduced.solve(w, r, dx, dy)
        if self._first_scale is None:
            self._first_scale = self._scale

    def confirm(self, w: Floats, r: Floats, dx: Floats, dy: Floats) -> bool:
        """Refine one of this iteration's estimates. False if they were too far off to build on."""
        if not self._scale <= MOST_GROWTH * (self._first_scale or math.inf):
            return False
        self._reduced.take_up(w, r, dx, dy)
        if not self._refine():
            self._fall_back()
            return False
        return self._worst_unrefined <= ACCEPTABLE

    def project(self, H: Floats, G: Floats, w: Floats, r: Floats) -> tuple[Floats, Floats]:
        """Solve once with these diagonals alone. The next `solve` needs a new `factor`."""
        dx, dy = np.empty(len(w)), np.empty(len(r))
        self._reduced.factor(H, G, 0.0, 0.0)
        self._reduced.solve(w, r, dx, dy)
        return dx, dy

    def start_pivoting(self) -> bool:
        """From the next factorization on, use LBLᵀ of the full system (§5). False if in use."""
        if self._reduced.ldl.name == "pivoted":
            return False
        partition = choose_partition(self._A, 1, self._runtime)
        self._reduced = ReducedSystem(self._A, partition, "pivoted", self._runtime)
        self.restart("switched to the pivoted factorization")
        return True

    def restart(self, action: str) -> None:
        self._levels.reset()
        self._record(action)

    def statistics(self) -> LinearAlgebra:
        return replace(self._reduced.statistics(), replaced_pivots=self._replaced_pivots)

    def _refine(self) -> bool:
        first, error = self._reduced.refine(self._scale, self._harmless)
        self.was_refined = error != first
        self._needed_refining |= self.was_refined
        self._worst_unrefined = max(self._worst_unrefined, first) if first < math.inf else math.inf
        if not error <= ACCEPTABLE or (self.was_refined and self._is_harmful(error)):
            self._worst_refined, self._may_insist = math.inf, False
            return False
        self._worst_refined = max(self._worst_refined, error)
        self._levels.step_sizes = self._reduced.solution_sizes()
        return True

    def _is_harmful(self, error: float) -> bool:
        residual = error * self._scale
        is_large = error > NEGLIGIBLE and residual > HARMFUL * self._harmless
        return is_large and self._may_insist and self._levels.is_cheaper_than(residual)

    def _fall_back(self) -> bool:
        if self._levels.increase():
            self._record("raised gamma and delta")
        elif not self.start_pivoting():
            return False
        self._factor()
        return True

    def _factor(self) -> int:
        replaced = self._reduced.factor(*self._diagonals, self.gamma, self.delta, LIFT)
        self._replaced_pivots += replaced
        return replaced

    def _record(self, action: str) -> None:
        if self._on_fallback is not None:
            self._on_fallback(action, self.gamma, self.delta)
