"""Conjugate gradients on the normal equations, with the factor of a much sparser matrix.

A row's slack puts a floor s under its pivot. An entry a of a column adds a²/H to that pivot, and
matters little if that is small beside s. Rows far from their bounds have large floors. So where
most rows are inequalities, most entries can be left out, and with them nearly all the fill.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from pdq._core import Csc, Floats, Indices, Mask, indices_of, largest
from pdq._kkt import seam
from pdq._kkt._reduction import Reduction
from pdq._kkt.local import LocalFactor
from pdq._kkt.partition import Partition, analysed, direction_seconds, partition_at
from pdq._kkt.reduced import ReducedSystem
from pdq._kkt.seam import Diagonals, Factored, Request, Solved
from pdq._result import LinearAlgebra
from pdq._runtime import Runtime

# It is tried if this share of the rows have a slack, and the exact factor would take as long as the
# vector work of this many directions.
LEAST_SLACK_SHARE = 0.5
LEAST_BUDGET = 500
# Entries are kept from a multiple of their row's floor on, at most the first. It falls by the
# second factor while the steps take longer than the factor, and rises while that is too heavy.
LARGEST_THRESHOLD = 10.0
THRESHOLD_STEP = 3.0
# The factor may take this share of the time of the exact one, and an iteration's steps the second.
FACTOR_SHARE = 0.06
STEPS_SHARE = 0.7
# An unrefined solve leaves this share of the error, in the norm of the matrix. After the second
# number of steps it settles for more and more.
ROUGH_ERROR = 1e-3
PATIENCE = 9
# Each row is regularized by this share of its diagonal. The steps would chase rounding otherwise.
DIAGONAL_SHIFT = 1e-12
# Rounding parts the recurrence from the true residual, so refinement may have to start again.
RESTARTS = 3
# The sparser matrix keeps columns of this length in K_r. It is ordered anew in each iteration,
# which takes this long for each of its nonzeros and rows.
NDENSE = 5
SET_UP_SECONDS = 7e-7
# A step has the products of a direction, but few of its other passes.
STEP_SHARE = 0.5
# Nearly all of an iteration's time goes on its solves.
SOLVE_SHARE = 0.25


def could_sparsify(A: Csc, partition: Partition) -> bool:
    if partition.coupling is not None or partition.seconds < LEAST_BUDGET * direction_seconds(A):
        return False
    slack_rows = np.unique(A.index[A.start[:-1][A.lengths() == 1]])
    return len(slack_rows) >= LEAST_SLACK_SHARE * A.rows


class Sparsified:
    """A `KktSystem`, for as long as it is quicker than the exact factor."""

    def __init__(self, A: Csc, exact_seconds: float, runtime: Runtime) -> None:
        self._A, self._exact_seconds, self._runtime = A, exact_seconds, runtime
        self._operator = Reduction(A, np.empty(0, np.int32), runtime.team)
        self._threshold = LARGEST_THRESHOLD / THRESHOLD_STEP
        self._preconditioner: _Preconditioner | None = None
        self._stepping_seconds = self._scale = 0.0
        self._last_dy = np.zeros(A.rows)

    def update(self, diagonals: Diagonals, upcoming: Sequence[Request] = ()) -> Factored:
        if self._preconditioner and self._stepping_seconds > 2 * self._preconditioner.seconds:
            self._threshold /= THRESHOLD_STEP
        self._operator.set_diagonals(*diagonals[:4])
        weights = self._A.value**2 * np.repeat(self._operator.inverse, self._A.lengths())
        self._operator.G[:] += self._shifts(weights, diagonals)
        self._stepping_seconds, self._last_dy = 0.0, np.zeros(self._A.rows)
        while self._threshold <= LARGEST_THRESHOLD:
            with self._runtime.phase("factor"):
                candidate = _Preconditioner(
                    self._A, weights, self._operator, self._threshold, self._runtime
                )
            if candidate.seconds <= FACTOR_SHARE * self._exact_seconds:
                # The last one's factor must go before this one's is allocated.
                self._preconditioner = None
                try:
                    candidate.factor()
                except MemoryError:
                    break
                self._preconditioner = candidate
                return Factored(SOLVE_SHARE, is_accurate=True)
            self._threshold *= THRESHOLD_STEP
        raise seam.FactorSpent

    def solve(
        self, request: Request, tolerance: float | None = None, is_begun: bool = False
    ) -> Solved:
        if is_begun:
            self._operator.resume(*request)
        else:
            self._begin(request)
        if tolerance is not None and not self._refines(self._scale, tolerance):
            raise seam.SolveFailed
        return Solved(self._scale, is_corrected=tolerance is not None)

    def statistics(self) -> LinearAlgebra:
        return self._preconditioner.statistics() if self._preconditioner else LinearAlgebra()

    def _shifts(self, weights: Floats, diagonals: Diagonals) -> Floats | float:
        """No refinement removes them, so each is as small as a step like the last could bear."""
        if not diagonals.pivot_shift:
            return 0.0
        shifts = np.bincount(self._A.index, DIAGONAL_SHIFT * weights, self._A.rows).astype(float)
        if stakes := diagonals.stakes:
            np.fmin(shifts, stakes.rows.bearable / np.abs(self._last_dy), out=shifts)
        return shifts

    def _begin(self, request: Request) -> None:
        """An iteration's directions are alike, so each starts from the last."""
        assert self._preconditioner is not None
        operator = self._operator
        self._scale = operator.reduce(*request)
        energy = float(operator.reduced @ self._preconditioner.solve(operator.reduced))
        aim = ROUGH_ERROR**2 * energy
        self._last_dy += self._solution(
            operator.reduced - operator.normal_product(self._last_dy),
            lambda steps, error, _: error <= aim * max(steps / PATIENCE, 1.0) ** 4,
        )
        operator.reduced[:] = self._last_dy
        operator.expand()

    def _refines(self, scale: float, tolerance: float) -> bool:
        """Every digit costs steps, so it goes by the largest residual, as the tolerance does."""
        operator, aim = self._operator, max(seam.residual_aim(scale, tolerance), tolerance)
        for _ in range(RESTARTS):
            operator.residual()
            if largest(operator.reduced) <= aim:
                return True
            operator.reduced[:] = self._solution(
                operator.reduced.copy(), lambda _, __, residual: largest(residual) <= aim
            )
            operator.expand()
        return operator.residual() <= seam.FAILED_RESIDUAL * scale and self._has_time()

    def _has_time(self) -> bool:
        return self._stepping_seconds < STEPS_SHARE * self._exact_seconds

    def _solution(
        self, residual: Floats, is_solved: Callable[[int, float, Floats], bool]
    ) -> Floats:
        """`is_solved` is told the steps so far, the error's estimated square, and `residual`."""
        assert self._preconditioner is not None
        solution, direction = np.zeros(len(residual)), np.zeros(len(residual))
        steps, last_error = 0, math.inf
        while self._has_time():
            preconditioned = self._preconditioner.solve(residual)
            error = float(residual @ preconditioned)
            if not error > 0 or is_solved(steps, error, residual):
                break
            direction *= error / last_error
            direction += preconditioned
            image = self._operator.normal_product(direction)
            length = error / (direction @ image)
            solution += length * direction
            residual -= length * image
            steps, last_error = steps + 1, error
            self._stepping_seconds += self._preconditioner.step_seconds
        return solution


class _Preconditioner:
    """The normal equations of the entries that are kept. The others add only to the diagonal."""

    def __init__(
        self, A: Csc, weights: Floats, operator: Reduction, threshold: float, runtime: Runtime
    ) -> None:
        self._runtime, lengths = runtime, A.lengths()
        is_slack = np.repeat(lengths == 1, lengths)
        floors = operator.G + np.bincount(A.index, weights * is_slack, A.rows)
        is_kept = weights > threshold * floors[A.index]
        is_kept &= np.repeat(np.diff(_starts(A, is_kept)) > 1, lengths)
        kept = Csc(A.rows, _starts(A, is_kept), A.index[is_kept], A.value[is_kept])
        columns = indices_of(kept.lengths() > 0)
        self._rows = indices_of(np.bincount(kept.index, minlength=A.rows) > 0)
        self._A, self._H = kept.submatrix(self._rows, columns), operator.H[columns]
        self._diagonal = operator.G + np.bincount(A.index, weights * ~is_kept, A.rows)
        self._partition = analysed(self._A, partition_at(self._A, NDENSE), runtime)
        self.seconds = self.step_seconds = math.inf
        if (analysis := self._partition.analysis) is not None:
            set_up = SET_UP_SECONDS * (kept.nonzeros + len(self._rows))
            self.seconds = self._partition.seconds + set_up
            self.step_seconds = analysis.solve_seconds + STEP_SHARE * direction_seconds(A)

    def factor(self) -> None:
        ldl = LocalFactor(self._A, self._partition, "supernodal", self._runtime)
        self._system = ReducedSystem(self._A, self._partition, ldl, self._runtime)
        self._system.update(Diagonals(self._H, self._diagonal[self._rows], 0.0, 0.0))
        self._runtime.team.start()

    def solve(self, residual: Floats) -> Floats:
        solution = residual / self._diagonal
        solution[self._rows] = self._system.solve_normal(residual[self._rows])
        return solution

    def statistics(self) -> LinearAlgebra:
        return self._system.statistics()


def _starts(A: Csc, is_kept: Mask) -> Indices:
    return np.append(0, np.cumsum(is_kept))[A.start].astype(np.int32)
