"""QDLDL, which factors column by column. It is used only when asked for."""

from collections.abc import Callable
from concurrent.futures import Future, wait
from threading import Thread
from typing import Any

import numpy as np
import qdldl
import scipy.sparse

from pdq._core import Csc, Floats
from pdq._ldl.analysis import Analysis
from pdq._runtime import Runtime

# QDLDL cannot be interrupted. A factorization this long runs on a thread that a stop leaves behind.
SLOW_FLOPS = 3e8
POLL_SECONDS = 0.02


class Qdldl:
    """QDLDL applies its own minimum degree, and cannot replace a pivot.

    After a zero pivot it returns a wrong vector without a word: only the residual tells.
    """

    name = "qdldl"

    def __init__(self, upper: Csc, signs: Floats, analysis: Analysis, runtime: Runtime) -> None:
        size = upper.columns
        self._stopper, self._predicted_nonzeros = runtime.stopper, analysis.nonzeros
        # It has no symbolic call, and refuses a first matrix with a zero pivot: give it ±I.
        column = np.repeat(np.arange(size), upper.lengths())
        identity = np.where(upper.index == column, signs[column], 0.0)
        self._matrix = scipy.sparse.csc_matrix((identity, upper.index, upper.start), (size, size))
        self._is_slow, self._solver = analysis.flops > SLOW_FLOPS, None
        if size:
            self._solver = self._call(qdldl.Solver)

    @property
    def nonzeros(self) -> int:
        # An abandoned factorization may still be writing the factor.
        if self._solver is None or self._is_slow:
            return self._predicted_nonzeros
        return int(self._solver.factors()[0].nnz + self._matrix.shape[0])

    def factor(self, values: Floats, pivot_shift: float = 0.0, is_single: bool = False) -> int:
        if self._solver is not None:
            self._matrix.data = values
            self._call(self._solver.update)
        self._stopper.check()
        return 0

    def solve(self, vector: Floats) -> None:
        if self._solver is not None:
            vector[:] = self._solver.solve(vector)

    def _call(self, function: Callable[..., Any]) -> Any:
        if not self._is_slow:
            return function(self._matrix, upper=True)
        future: Future[Any] = Future()

        def work() -> None:
            try:
                future.set_result(function(self._matrix, upper=True))
            except Exception as error:
                future.set_exception(error)

        Thread(target=work, name="pdq-qdldl", daemon=True).start()
        while not wait([future], POLL_SECONDS).done:
            self._stopper.check()
        return future.result()
