"""QDLDL, for factors too sparse to have supernodes."""

import numpy as np
import qdldl
import scipy.sparse

from pdq._arrays import Floats
from pdq._ldl.analysis import Analysis
from pdq._runtime import Runtime
from pdq._sparse import Csc


class Qdldl:
    """QDLDL applies its own minimum degree, and cannot replace a pivot.

    After a zero pivot it returns a wrong vector without a word: only the residual tells.
    """

    name = "qdldl"

    def __init__(self, upper: Csc, signs: Floats, analysis: Analysis, runtime: Runtime) -> None:
        size = upper.columns
        self._stopper = runtime.stopper
        # It has no symbolic call, and refuses a first matrix with a zero pivot: give it ±I.
        column = np.repeat(np.arange(size), upper.lengths())
        identity = np.where(upper.index == column, signs[column], 0.0)
        self._matrix = scipy.sparse.csc_matrix((identity, upper.index, upper.start), (size, size))
        self._solver = qdldl.Solver(self._matrix, upper=True) if size else None

    @property
    def nonzeros(self) -> int:
        if self._solver is None:
            return 0
        return int(self._solver.factors()[0].nnz + self._matrix.shape[0])

    def factor(self, values: Floats) -> int:
        if self._solver is not None:
            self._matrix.data = values
            self._solver.update(self._matrix, upper=True)
        self._stopper.check()
        return 0

    def solve(self, vector: Floats) -> None:
        if self._solver is not None:
            vector[:] = self._solver.solve(vector)
