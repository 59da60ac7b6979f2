"""Solves the system (10) through one partition's reduced matrix K_r, in (13)."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from pdq._core import Csc, Floats, indices_of, largest
from pdq._kkt._reduction import Reduction
from pdq._kkt._stakes import Stakes
from pdq._kkt.partition import Partition, direction_seconds, solve_share
from pdq._kkt.refinement import MAX_CORRECTIONS, Refiner
from pdq._kkt.seam import UNJUDGED, Diagonals, Factored, Request, Solved, residual_aim
from pdq._result import LinearAlgebra
from pdq._runtime import Runtime

# An iteration predicted to be shorter than this does not repay starting threads.
PARALLEL_SECONDS = 5e-4


class ReducedDiagonals(NamedTuple):
    """`inverse` is 1/H on the sparse columns, and 0 on the dense ones."""

    H: Floats
    inverse: Floats
    G: Floats


class Costs(NamedTuple):
    """Predicted seconds of a factorization, of the flops within it, and of one solve."""

    factor: float
    flops: float
    solve: float


class ReducedFactor(Protocol):
    """Assembles and factors K_r, in this process or elsewhere."""

    name: str
    costs: Costs
    # Whether right-hand sides are solved sooner if they come with the diagonals.
    solves_ahead: bool

    @property
    def nonzeros(self) -> int: ...

    def factor(
        self,
        diagonals: ReducedDiagonals,
        pivot_shift: float,
        is_single: bool,
        vectors: Sequence[Floats] = (),
    ) -> int:
        """As `Factorization.factor`, and then `solve` for each of `vectors`."""

    def solve(self, vector: Floats) -> None: ...


class ReducedSystem:
    """A `KktSystem`."""

    def __init__(self, A: Csc, partition: Partition, ldl: ReducedFactor, runtime: Runtime) -> None:
        self.partition, self.ldl, self._runtime = partition, ldl, runtime
        dense_columns = indices_of(partition.is_dense)
        self._dense_columns = len(dense_columns)
        self._reduction = reduction = Reduction(A, dense_columns, runtime.team, partition.coupling)
        self._diagonals = ReducedDiagonals(reduction.H, reduction.inverse, reduction.G)
        # The dx, the scale and the reduced solution of each request that came with the update.
        self._ahead: list[tuple[Floats, float, Floats]] = []
        self.direction_seconds = ldl.costs.solve + direction_seconds(A)
        self._solve_share = solve_share(self.direction_seconds, ldl.costs.factor)
        self.solves, self._scale = 0, 0.0
        self._refiner = Refiner(reduction)
        self.stakes: Stakes | None = None
        if partition.seconds + 3 * direction_seconds(A) > PARALLEL_SECONDS:
            runtime.team.start()

    def update(
        self, diagonals: Diagonals, upcoming: Sequence[Request] = (), is_single: bool = False
    ) -> Factored:
        reduction, vectors, self.stakes = self._reduction, [], diagonals.stakes
        self._refiner.begin(self.stakes)
        with self._runtime.phase("factor"):
            reduction.set_diagonals(*diagonals[:4])
            if self.ldl.solves_ahead:
                self._ahead = [
                    (each.dx, reduction.reduce(*each), reduction.reduced.copy())
                    for each in upcoming
                ]
                vectors = [vector for _, _, vector in self._ahead]
            replaced = self.ldl.factor(self._diagonals, diagonals.pivot_shift, is_single, vectors)
        return Factored(self._solve_share, replaced == 0, replaced)

    def solve(
        self,
        request: Request,
        tolerance: float | None = None,
        is_begun: bool = False,
        most_corrections: int = MAX_CORRECTIONS,
    ) -> Solved:
        reduction = self._reduction
        if is_begun:
            reduction.resume(*request)
        else:
            self._begin(request)
        if tolerance is None:
            return UNJUDGED
        aim, solves = residual_aim(self._scale, tolerance, self.stakes), self.solves
        first = error = self._refiner.error(aim)
        sizes, unit = (reduction.dx_size, reduction.dy_size), self._scale or 1.0
        if error > aim:
            error = self._refiner.refine(request, self._solve_reduced, aim, most_corrections)
            sizes = largest(request.dx), largest(request.dy)
        shares = first / unit, error / unit
        return Solved(self._scale, error != first, *shares, sizes, self.solves - solves)

    def solve_normal(self, r: Floats) -> Floats:
        """dy, for w = 0."""
        vector = self._reduction.reduced
        vector[: len(r)], vector[len(r) :] = r, 0.0
        self._solve_reduced(vector)
        return vector[: len(r)].copy()

    def statistics(self) -> LinearAlgebra:
        assert self.partition.analysis is not None
        return LinearAlgebra(
            ndense=self.partition.ndense,
            dense_columns=self._dense_columns,
            kkt_nonzeros=self.partition.terms,
            factor_nonzeros=self.ldl.nonzeros,
            factor_flops=self.partition.analysis.flops,
            ordering=self.partition.analysis.ordering,
            backend=self.ldl.name,
        )

    def _begin(self, request: Request) -> None:
        reduction = self._reduction
        if self._ahead and self._ahead[0][0] is request.dx:
            _, self._scale, reduction.reduced[:] = self._ahead.pop(0)
            reduction.resume(*request)
        else:
            self._ahead, self._scale = [], reduction.reduce(*request)
            self._solve_reduced(reduction.reduced)
        reduction.expand()

    def _solve_reduced(self, vector: Floats) -> None:
        self._runtime.stopper.check()
        self.ldl.solve(vector)
        self.solves += 1
