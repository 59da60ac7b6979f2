"""One partition's K_r with its factorization."""

from collections.abc import Sequence
from typing import NamedTuple

from pdq._core._sparse import Csc
from pdq._core.arrays import Floats, indices_of
from pdq._kkt._reduction import Reduction
from pdq._kkt.local import THIS_PROCESS
from pdq._kkt.partition import Partition, direction_seconds, solve_share
from pdq._kkt.refinement import MAX_CORRECTIONS, refine
from pdq._kkt.seam import Diagonals, Site
from pdq._result import LinearAlgebra
from pdq._runtime import Runtime

# Refinement aims at the residual tolerance, kept between these shares of the right-hand side.
TIGHTEST_AIM = 1e-6
LOOSEST_AIM = 1e-3
# A solve has failed when refinement leaves this share of the right-hand side of K₁.
FAILED_RESIDUAL = 1e-2
# Shifting each pivot by a little more than its rounding keeps the computed matrix quasi-definite.
PIVOT_SHIFT = 4e-15
# An iteration predicted to be shorter than this does not repay starting threads.
PARALLEL_SECONDS = 5e-4


class Request(NamedTuple):
    """The arguments of a `solve`."""

    w: Floats
    r: Floats
    dx: Floats
    dy: Floats


class _SolvedAhead(NamedTuple):
    dx: Floats
    scale: float
    vector: Floats


class ReducedSystem:
    def __init__(
        self,
        A: Csc,
        partition: Partition,
        backend: str,
        runtime: Runtime,
        site: Site = THIS_PROCESS,
    ) -> None:
        assert partition.analysis is not None
        self._partition, self._analysis, self._runtime = partition, partition.analysis, runtime
        dense_columns = indices_of(partition.is_dense)
        self._dense_columns = len(dense_columns)
        self._reduction = reduction = Reduction(A, dense_columns, runtime.team, partition.coupling)
        self._diagonals = Diagonals(reduction.H, reduction.inverse, reduction.G)
        self._ahead: list[_SolvedAhead] = []
        self.ldl = site.set_up(A, partition, backend, runtime)
        self.direction_seconds = self.ldl.costs.solve + direction_seconds(A)
        self.solve_share = solve_share(self.direction_seconds, self.ldl.costs.factor)
        self.solves = 0
        if partition.seconds + 3 * direction_seconds(A) > PARALLEL_SECONDS:
            runtime.team.start()

    def factor(
        self,
        curvature: Floats,
        dual_regularization: Floats,
        gamma: float,
        delta: float,
        pivot_shift: float = 0.0,
        is_single: bool = False,
        upcoming: Sequence[Request] = (),
    ) -> int:
        """Return the pivots replaced. The `upcoming` solves must be the next ones, in order."""
        reduction = self._reduction
        with self._runtime.phase("factor"):
            reduction.set_diagonals(curvature, dual_regularization, gamma, delta)
            vectors = self._reduce_ahead(upcoming) if self.ldl.solves_ahead else ()
            return self.ldl.factor(self._diagonals, pivot_shift, is_single, vectors)

    def refine(
        self, scale: float, tolerance: float, most_corrections: int = MAX_CORRECTIONS
    ) -> tuple[float, float]:
        """Improve the last solution. Return its residuals in K₁, before and after.

        They are relative to `scale`, and NaN after a breakdown.
        """
        first = error = self._reduction.residual()
        if error > (aim := residual_aim(scale, tolerance)):
            error = refine(self._reduction, self._solve_reduced, error, aim, most_corrections)
        return (first / scale, error / scale) if scale else (first, error)

    def resume(self, w: Floats, r: Floats, dx: Floats, dy: Floats) -> None:
        """Go back to an earlier solution, so that `refine` works on that."""
        self._reduction.resume(w, r, dx, dy)

    def solve(self, w: Floats, r: Floats, dx: Floats, dy: Floats) -> float:
        """Return the norm of the right-hand side of K₁."""
        if self._ahead:
            expected, scale, self._reduction.reduced[:] = self._ahead.pop(0)
            assert dx is expected
            self._reduction.resume(w, r, dx, dy)
        else:
            scale = self._reduction.reduce(w, r, dx, dy)
            self._solve_reduced(self._reduction.reduced)
        self._reduction.expand()
        return scale

    def solve_normal(self, r: Floats) -> Floats:
        """dy, for w = 0."""
        vector = self._reduction.reduced
        vector[: len(r)], vector[len(r) :] = r, 0.0
        self._solve_reduced(vector)
        return vector[: len(r)].copy()

    def solution_sizes(self) -> tuple[float, float]:
        return self._reduction.dx_size, self._reduction.dy_size

    def statistics(self) -> LinearAlgebra:
        return LinearAlgebra(
            ndense=self._partition.ndense,
            dense_columns=self._dense_columns,
            kkt_nonzeros=self._partition.terms,
            factor_nonzeros=self.ldl.nonzeros,
            factor_flops=self._analysis.flops,
            ordering=self._analysis.ordering,
            backend=self.ldl.name,
        )

    def _reduce_ahead(self, upcoming: Sequence[Request]) -> Sequence[Floats]:
        reduction = self._reduction
        self._ahead = [
            _SolvedAhead(request.dx, reduction.reduce(*request), reduction.reduced.copy())
            for request in upcoming
        ]
        return [each.vector for each in self._ahead]

    def _solve_reduced(self, vector: Floats) -> None:
        self._runtime.stopper.check()
        self.ldl.solve(vector)
        self.solves += 1


def residual_aim(scale: float, tolerance: float) -> float:
    return min(max(tolerance, TIGHTEST_AIM * scale), LOOSEST_AIM * scale)
