"""Factorizations whose `solve` applies (AᵀA + ρ²I)⁻¹, where ‖A‖ ≈ 1 and ρ is the internal δ."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csc_array

from pdq._core import Csc, Floats, Indices, Matrix
from pdq._kkt.local import set_up_here
from pdq._kkt.partition import Partition, first_partition
from pdq._kkt.seam import Diagonals, Request
from pdq._ldl import analyse
from pdq._ldl.multiword._factor import MultiwordLdl
from pdq._runtime import Runtime
from pdq._settings import Settings

# Some minutes of double-double arithmetic. A heavier factorization is not attempted.
MOST_DOUBLE_DOUBLE_FLOPS = 5e10


@dataclass(frozen=True)
class Method:
    """How to factor. The KKT layer is given Aᵀ, so its dense columns are A's dense rows."""

    settings: Settings
    dense_rows: Indices | None
    runtime: Runtime

    def partition(self, transposed: Csc) -> Partition:
        return first_partition(transposed, self.settings.ndense, self.runtime, self.dense_rows)


class KktFactor:
    """The normal equations (6), the augmented system (7) or a reduced system, in double.

    `filter_passes` is how often a vector must be filtered to lose its part in the null space.
    """

    # By Result 3 a solve loses (‖A‖/ρ)², which leaves four digits for refinement to build on.
    rho = 1e-6
    filter_passes = 1

    def __init__(self, A: Csc, method: Method) -> None:
        transposed = A.transposed_pair()
        partition, backend = method.partition(transposed), method.settings.factorization
        self._system = set_up_here(transposed, partition, backend, method.runtime)
        self._zeros, self._unused = np.zeros(A.rows), np.empty(A.rows)
        self._system.update(Diagonals(self._zeros, np.zeros(A.columns), 1.0, self.rho, 0.0))

    def solve(self, vector: Floats) -> Floats:
        solution = np.empty(len(vector))
        self._system.solve(Request(self._zeros, vector, self._unused, solution), tolerance=np.inf)
        return solution


class DoubleDoubleFactor:
    """The augmented system (7) in double-double, where ρ can be far smaller (conclusion 6)."""

    # Four digits above the singular values that rounding leaves in a singular matrix.
    rho = 1e-12
    filter_passes = 3

    def __init__(self, A: Matrix, runtime: Runtime) -> None:
        """Raises MemoryError if the factor is too heavy."""
        self._rows, columns = A.shape
        entries, diagonal = A.tocoo(), np.arange(self._rows + columns)
        i = np.concatenate([entries.row, diagonal])
        j = np.concatenate([entries.col + self._rows, diagonal])
        values = np.concatenate([entries.data, np.where(diagonal < self._rows, 1, -(self.rho**2))])
        analysis = analyse(upper := Csc.from_scipy(csc_array((values, (i, j)))), runtime)
        if analysis.flops > MOST_DOUBLE_DOUBLE_FLOPS:
            raise MemoryError("the factor is too heavy for extended precision")
        self._ldl = MultiwordLdl(upper, analysis, 2, runtime.stopper)
        self._ldl.factor(np.zeros(upper.columns))

    def solve(self, vector: Floats) -> Floats:
        right = np.zeros((self._rows + len(vector), 2))
        right[self._rows :, 0] = -vector
        self._ldl.solve(right)
        return right[self._rows :, 0].copy()


Factor = KktFactor | DoubleDoubleFactor
