"""The KKT seam in this process."""

from collections.abc import Sequence

import numpy as np

from pdq._core._sparse import Csc
from pdq._core.arrays import Floats
from pdq._kkt._assembly import Assembler
from pdq._kkt.partition import Partition, reordered
from pdq._kkt.seam import Costs, Diagonals, ReducedFactor
from pdq._ldl import set_up
from pdq._ldl.analysis import SOLVES
from pdq._runtime import Runtime

# A row that only dense columns fill has a pivot near δ², whose growth single precision cannot bear.
# So such a factor regularizes each row by this share of its dense columns' weight.
SINGLE_BORDER_SHARE = 1e-5


class FactorTooLarge(MemoryError):
    """For this process. A cluster might hold it."""


class Assembly:
    """K_r, with the signs of its pivots."""

    def __init__(self, A: Csc, partition: Partition, matrix: Csc, runtime: Runtime) -> None:
        self.matrix, self.signs = matrix, np.ones(partition.size)
        self.signs[A.rows :] = -1
        blocks = partition.block_products(A, runtime)
        self._assembler = Assembler(A, partition.is_dense, self.matrix, runtime.team, blocks)

    def values(self, diagonals: Diagonals, is_single: bool) -> Floats:
        self._assembler.fill(*diagonals, SINGLE_BORDER_SHARE if is_single else 0.0)
        return self.matrix.value


class LocalFactor:
    solves_ahead = False

    def __init__(self, A: Csc, partition: Partition, backend: str, runtime: Runtime) -> None:
        analysis = partition.analysis
        assert analysis is not None
        assert partition.matrix is not None
        self._assembly = assembly = Assembly(A, partition, partition.matrix, runtime)
        try:
            self.ldl = set_up(backend, assembly.matrix, assembly.signs, analysis, runtime)
        except MemoryError as error:
            raise FactorTooLarge(str(error) or "the factor does not fit in memory") from None
        self.name, solve = self.ldl.name, analysis.solve_seconds
        self.costs = Costs(partition.seconds - SOLVES * solve, analysis.flop_seconds, solve)

    @property
    def nonzeros(self) -> int:
        return self.ldl.nonzeros

    def factor(
        self,
        diagonals: Diagonals,
        pivot_shift: float,
        is_single: bool,
        vectors: Sequence[Floats] = (),
    ) -> int:
        values = self._assembly.values(diagonals, is_single)
        replaced = self.ldl.factor(values, pivot_shift, is_single)
        for vector in vectors:
            self.ldl.solve(vector)
        return replaced

    def solve(self, vector: Floats) -> None:
        self.ldl.solve(vector)


class ThisProcess:
    """A `Site`."""

    def reordered(self, A: Csc, partition: Partition, runtime: Runtime) -> Partition:
        return reordered(partition, runtime)

    def set_up(self, A: Csc, partition: Partition, backend: str, runtime: Runtime) -> ReducedFactor:
        return LocalFactor(A, partition, backend, runtime)

    def use(self) -> None:
        return None


THIS_PROCESS = ThisProcess()
