"""Solves the KKT systems (10), and falls back when a solve fails."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pdq._arrays import Floats
from pdq._kkt.partition import Partition, choose_partition
from pdq._kkt.reduced import ReducedSystem
from pdq._result import LinearAlgebra
from pdq._runtime import Runtime
from pdq._sparse import Csc

# A solve has failed when refinement leaves this share of the right-hand side of K₁.
ACCEPTABLE = 1e-2
# γ and δ come down only after an iteration whose solves all did this well.
COMFORTABLE = 1e-4
# They move by these factors, and never rise above the paper's largest value.
RAISE = 10.0
LOWER = 3.0
RAISES_PER_FAILURE = 2
MOST_REGULARIZATION = 1e-3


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
        self._reduced = ReducedSystem(A, partition, backend, runtime)
        self._least = (gamma, delta)
        self.gamma, self.delta = gamma, delta
        self._replaced_pivots = 0
        self._step_sizes = (1.0, 1.0)
        self._strained = False

    def factor(self, curvature: Floats, softness: Floats, harmless: float = 0.0) -> None:
        """Take the next iteration's diagonals, which must not change while it solves.

        A residual of `harmless` is small enough for this iteration.
        """
        self._diagonals, self._harmless = (curvature, softness), harmless
        if not self._strained:
            self.gamma = max(self.gamma / LOWER, self._least[0])
            self.delta = max(self.delta / LOWER, self._least[1])
        self._strained = False
        self._factor()

    def solve(self, w: Floats, r: Floats, dx: Floats, dy: Floats) -> bool:
        """Write the solution to (dx, dy). False if no fallback made it accurate."""
        while not (error := self._reduced.solve(w, r, dx, dy, self._harmless)) <= ACCEPTABLE:
            if not (self._raise_regularization() or self.start_pivoting()):
                return False
            self._factor()
        self._strained |= error > COMFORTABLE
        self._step_sizes = self._reduced.solution_sizes()
        return True

    def project(self, H: Floats, G: Floats, w: Floats, r: Floats) -> tuple[Floats, Floats]:
        """Solve once with these diagonals alone. The next `solve` needs a new `factor`."""
        dx, dy = np.empty(len(w)), np.empty(len(r))
        self._reduced.factor(H, G, 0.0, 0.0)
        self._reduced.solve_unrefined(w, r, dx, dy)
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
        self.gamma, self.delta = self._least
        self._record(action)

    def statistics(self) -> LinearAlgebra:
        return replace(self._reduced.statistics(), replaced_pivots=self._replaced_pivots)

    def _factor(self) -> None:
        self._replaced_pivots += self._reduced.factor(*self._diagonals, self.gamma, self.delta)

    def _raise_regularization(self) -> bool:
        """A step leaves residuals γ²·dx and δ²·dy, so raise whichever now leaves less."""
        if min(self.gamma, self.delta) >= MOST_REGULARIZATION:
            return False
        dx_size, dy_size = self._step_sizes
        for _ in range(RAISES_PER_FAILURE):
            gamma_is_cheaper = self.gamma**2 * dx_size < self.delta**2 * dy_size
            if self.delta >= MOST_REGULARIZATION or (
                gamma_is_cheaper and self.gamma < MOST_REGULARIZATION
            ):
                self.gamma = max(self.gamma, min(self.gamma * RAISE, MOST_REGULARIZATION))
            else:
                self.delta = min(self.delta * RAISE, MOST_REGULARIZATION)
        self._strained = True
        self._record("raised gamma and delta")
        return True

    def _record(self, action: str) -> None:
        if self._on_fallback is not None:
            self._on_fallback(action, self.gamma, self.delta)
