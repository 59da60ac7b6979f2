"""The KKT seam: set up, factor and solve. Refinement and the fallbacks are written above it."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from pdq._core._sparse import Csc
from pdq._core.arrays import Floats
from pdq._kkt.partition import Partition
from pdq._result import ClusterUse
from pdq._runtime import Runtime


class Diagonals(NamedTuple):
    """Of the system (10). `inverse` is 1/H on the sparse columns, and 0 on the dense ones."""

    H: Floats
    inverse: Floats
    G: Floats


class Costs(NamedTuple):
    """Predicted seconds of a factorization, of the flops within it, and of one solve."""

    factor: float
    flops: float
    solve: float


class ReducedFactor(Protocol):
    """Assembles and factors one partition's K_r."""

    name: str
    costs: Costs
    # Whether right-hand sides are solved sooner if they come with the diagonals.
    solves_ahead: bool

    @property
    def nonzeros(self) -> int:
        """Of L, with its diagonal."""

    def factor(
        self,
        diagonals: Diagonals,
        pivot_shift: float,
        is_single: bool,
        vectors: Sequence[Floats] = (),
    ) -> int:
        """As `Factorization.factor`, and then `solve` for each of `vectors`.

        The diagonals must not change until the next call.
        """

    def solve(self, vector: Floats) -> None:
        """Overwrite `vector` with the solution for that right-hand side."""


class Site(Protocol):
    """Where K_r is factored."""

    def reordered(self, A: Csc, partition: Partition, runtime: Runtime) -> Partition:
        """With the ordering that suits this site best."""

    def set_up(self, A: Csc, partition: Partition, backend: str, runtime: Runtime) -> ReducedFactor:
        """Allocate the factor, once for all diagonals. The partition is `reordered`'s last."""

    def use(self) -> ClusterUse | None:
        """So far."""
