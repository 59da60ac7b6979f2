"""Sets up the KKT seam in this process."""

from collections.abc import Sequence

import numpy as np

from pdq._core import Csc, Floats
from pdq._kkt._assembly import Assembler
from pdq._kkt.partition import Partition, reordered
from pdq._kkt.reduced import Costs, ReducedDiagonals, ReducedSystem
from pdq._ldl import set_up
from pdq._ldl.analysis import SOLVES
from pdq._runtime import Runtime

# A row that only dense columns fill has a pivot near δ², whose growth single precision cannot bear.
# So such a factor regularizes each row by this share of its dense columns' weight.
SINGLE_BORDER_SHARE = 1e-5


def set_up_here(A: Csc, partition: Partition, backend: str, runtime: Runtime) -> ReducedSystem:
    """A `SetUp`. It takes the best of the orderings that could repay their time."""
    partition = reordered(partition, runtime)
    return ReducedSystem(A, partition, LocalFactor(A, partition, backend, runtime), runtime)


class Assembly:
    """K_r, with the signs of its pivots."""

    def __init__(self, A: Csc, partition: Partition, matrix: Csc, runtime: Runtime) -> None:
        self.matrix, self.signs = matrix, np.ones(partition.size)
        self.signs[A.rows :] = -1
        blocks = partition.block_products(A, runtime)
        self._assembler = Assembler(A, partition.is_dense, self.matrix, runtime.team, blocks)

    def values(self, diagonals: ReducedDiagonals, is_single: bool) -> Floats:
        self._assembler.fill(*diagonals, SINGLE_BORDER_SHARE if is_single else 0.0)
        return self.matrix.value


class LocalFactor:
    solves_ahead = False

    def __init__(self, A: Csc, partition: Partition, backend: str, runtime: Runtime) -> None:
        analysis = partition.analysis
        assert analysis is not None
        assert partition.matrix is not None
        self._assembly = assembly = Assembly(A, partition, partition.matrix, runtime)
        self.ldl = set_up(backend, assembly.matrix, assembly.signs, analysis, runtime)
        self.solve = self.ldl.solve
        self.name, solve = self.ldl.name, analysis.solve_seconds
        self.costs = Costs(partition.seconds - SOLVES * solve, analysis.flop_seconds, solve)

    @property
    def nonzeros(self) -> int:
        return self.ldl.nonzeros

    def factor(
        self,
        diagonals: ReducedDiagonals,
        pivot_shift: float,
        is_single: bool,
        vectors: Sequence[Floats] = (),
    ) -> int:
        values = self._assembly.values(diagonals, is_single)
        replaced = self.ldl.factor(values, pivot_shift, is_single)
        for vector in vectors:
            self.ldl.solve(vector)
        return replaced
