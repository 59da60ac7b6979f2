"""One partition's K_r with its factorization."""

import numpy as np

from pdq._arrays import Floats
from pdq._kkt._assembly import Assembler
from pdq._kkt._reduction import Reduction
from pdq._kkt.partition import Partition
from pdq._kkt.refinement import refine
from pdq._ldl import set_up
from pdq._result import LinearAlgebra
from pdq._runtime import Runtime
from pdq._sparse import Csc

# Refinement aims at the harmless residual, kept between these shares of the right-hand side.
TIGHTEST_AIM = 1e-8
LOOSEST_AIM = 1e-4
# An iteration predicted to be shorter than this does not repay starting threads.
PARALLEL_SECONDS = 1e-3


class ReducedSystem:
    def __init__(self, A: Csc, partition: Partition, backend: str, runtime: Runtime) -> None:
        assert partition.matrix is not None
        assert partition.analysis is not None
        dense_columns = np.flatnonzero(partition.is_dense).astype(np.int32)
        signs = np.ones(partition.size)
        signs[A.rows :] = -1
        self._partition, self._analysis = partition, partition.analysis
        self._matrix, self._runtime = partition.matrix, runtime
        self._assembler = Assembler(A, dense_columns, self._matrix, runtime.team)
        self._reduction = Reduction(A, dense_columns, runtime.team)
        self.ldl = set_up(backend, self._matrix, signs, self._analysis, runtime)
        if partition.seconds > PARALLEL_SECONDS:
            runtime.team.start()

    def factor(self, curvature: Floats, softness: Floats, gamma: float, delta: float) -> int:
        """Return the pivots replaced."""
        reduction = self._reduction
        with self._runtime.phase("factor"):
            reduction.set_diagonals(curvature, softness, gamma, delta)
            self._assembler.fill(reduction.H, reduction.inverse, reduction.G)
            return self.ldl.factor(self._matrix.value)

    def solve(self, w: Floats, r: Floats, dx: Floats, dy: Floats, harmless: float) -> float:
        """Return the residual in K₁, relative to the right-hand side; NaN after a breakdown."""
        reduction = self._reduction
        scale = self.solve_unrefined(w, r, dx, dy)
        error = reduction.residual()
        aim = min(max(harmless, TIGHTEST_AIM * scale), LOOSEST_AIM * scale)
        if error > aim:
            error = refine(reduction, self._solve_reduced, error, aim)
        return error / scale if scale else error

    def solve_unrefined(self, w: Floats, r: Floats, dx: Floats, dy: Floats) -> float:
        """Return the norm of the right-hand side of K₁."""
        scale = self._reduction.reduce(w, r, dx, dy)
        self._solve_reduced(self._reduction.reduced)
        self._reduction.expand()
        return scale

    def solution_sizes(self) -> tuple[float, float]:
        return self._reduction.dx_size, self._reduction.dy_size

    def statistics(self) -> LinearAlgebra:
        return LinearAlgebra(
            ndense=self._partition.ndense,
            dense_columns=int(self._partition.is_dense.sum()),
            kkt_nonzeros=self._partition.terms,
            factor_nonzeros=self.ldl.nonzeros,
            factor_flops=self._analysis.flops,
            ordering=self._analysis.ordering,
            backend=self.ldl.name,
        )

    def _solve_reduced(self, vector: Floats) -> None:
        self._runtime.stopper.check()
        self.ldl.solve(vector)
