"""Solves the KKT systems (10) through K_r, with refinement and fallbacks."""

import numpy as np

from pdq._arrays import Floats
from pdq._kkt._assembly import Assembler
from pdq._kkt._reduction import Reduction
from pdq._kkt.partition import Partition
from pdq._ldl import set_up
from pdq._result import Fallback, LinearAlgebra
from pdq._runtime import Runtime
from pdq._sparse import Csc

# Residuals in K₁, relative to its right-hand side: what refinement aims for, and what it accepts.
AIM = 1e-8
LOOSEST_AIM = 1e-4
ACCEPTABLE = 1e-2
MAX_REFINEMENTS = 8
# Refinement that gains less than this factor in a step has stalled.
LEAST_GAIN = 2.0
# γ and δ move by this factor, and never rise above the paper's largest value.
RAISE = 10.0
LOWER = 3.0
MOST_REGULARIZATION = 1e-3
# An iteration predicted to be shorter than this does not repay starting threads.
PARALLEL_SECONDS = 1e-3


class KktSystem:
    """H·dx − Aᵀ·dy = w and A·dx + G·dy = r, where H = curvature + γ² and G = softness + δ²."""

    def __init__(
        self,
        A: Csc,
        partition: Partition,
        backend: str,
        gamma: float,
        delta: float,
        runtime: Runtime,
    ) -> None:
        assert partition.matrix is not None
        assert partition.analysis is not None
        dense_columns = np.flatnonzero(partition.is_dense).astype(np.int32)
        signs = np.ones(partition.size)
        signs[A.rows :] = -1
        self._partition, self._analysis = partition, partition.analysis
        self._matrix, self._runtime = partition.matrix, runtime
        self._assembler = Assembler(A, dense_columns, self._matrix, runtime.team)
        self._reduction = Reduction(A, dense_columns, runtime.team)
        self._ldl = set_up(backend, self._matrix, signs, self._analysis, runtime)
        if partition.seconds > PARALLEL_SECONDS:
            runtime.team.start()
        self._least = (gamma, delta)
        self.gamma, self.delta = gamma, delta
        self._fallbacks: list[Fallback] = []
        self._iteration = -1
        self._replaced_pivots = 0
        self._strained = False

    def factor(self, curvature: Floats, softness: Floats, harmless: float = 0.0) -> None:
        """Take the next iteration's diagonals, which must not change while it solves.

        A residual of `harmless` is small enough for this iteration, whatever the right-hand side.
        """
        self._harmless = harmless
        self._iteration += 1
        self._diagonals = (curvature, softness)
        if not self._strained:
            self.gamma = max(self.gamma / LOWER, self._least[0])
            self.delta = max(self.delta / LOWER, self._least[1])
        self._strained = False
        self._factor()

    def solve(self, w: Floats, r: Floats, dx: Floats, dy: Floats) -> bool:
        """Write the solution to (dx, dy). False if no fallback made it accurate."""
        while not self._refined_solve(w, r, dx, dy):
            if not self._fall_back():
                return False
        return True

    def statistics(self) -> LinearAlgebra:
        return LinearAlgebra(
            ndense=self._partition.ndense,
            dense_columns=int(self._partition.is_dense.sum()),
            kkt_nonzeros=self._partition.terms,
            factor_nonzeros=self._ldl.nonzeros,
            factor_flops=self._analysis.flops,
            ordering=self._analysis.ordering,
            backend=self._ldl.name,
            replaced_pivots=self._replaced_pivots,
            fallbacks=tuple(self._fallbacks),
        )

    def _factor(self) -> None:
        reduction = self._reduction
        with self._runtime.phase("factor"):
            reduction.set_diagonals(*self._diagonals, self.gamma, self.delta)
            self._assembler.fill(reduction.H, reduction.inverse, reduction.G)
            self._replaced_pivots += self._ldl.factor(self._matrix.value)

    def _refined_solve(self, w: Floats, r: Floats, dx: Floats, dy: Floats) -> bool:
        reduction = self._reduction
        scale = reduction.reduce(w, r, dx, dy)
        error, aim = np.inf, max(AIM * scale, min(self._harmless, LOOSEST_AIM * scale))
        for _ in range(MAX_REFINEMENTS + 1):
            self._runtime.stopper.check()
            self._ldl.solve(reduction.reduced)
            reduction.expand()
            previous, error = error, reduction.residual()
            if error <= aim or not error * LEAST_GAIN < previous:
                break
        self._strained |= error > aim
        return error <= ACCEPTABLE * scale

    def _fall_back(self) -> bool:
        if min(self.gamma, self.delta) >= MOST_REGULARIZATION:
            return False
        self.gamma = max(self.gamma, min(self.gamma * RAISE, MOST_REGULARIZATION))
        self.delta = max(self.delta, min(self.delta * RAISE, MOST_REGULARIZATION))
        self._strained = True
        self._fallbacks.append(
            Fallback(self._iteration, "raised gamma and delta", self.gamma, self.delta)
        )
        self._factor()
        return True
