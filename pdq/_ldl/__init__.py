"""LDLᵀ factorizations of symmetric quasi-definite matrices. Nothing here knows of LPs.

A matrix is its upper triangle, by columns, with every diagonal entry present. `signs` holds the
sign, ±1, that each diagonal entry's pivot should have.
"""

from collections.abc import Callable
from typing import Protocol

from pdq._core import Csc, Floats
from pdq._ldl.analysis import Analysis, Nesting, analyse, dissect_if_worthwhile, factor_seconds
from pdq._ldl.double_double._factor import DoubleDoubleFactor
from pdq._ldl.pivoted.factorization import Pivoted
from pdq._ldl.qdldl import Qdldl
from pdq._ldl.supernodal._numeric import PanelFactor
from pdq._ldl.supernodal._triangular import PanelSolver
from pdq._runtime import Runtime, require_memory

__all__ = [
    "BYTES_PER_NONZERO",
    "Analysis",
    "Factorization",
    "Nesting",
    "analyse",
    "dissect_if_worthwhile",
    "factor_seconds",
    "set_up",
]

# With indices, the zeros in relaxed supernodes, and fronts.
BYTES_PER_NONZERO = {"qdldl": 16, "supernodal": 9, "pivoted": 24, "double-double": 24}


class Factorization(Protocol):
    name: str

    @property
    def nonzeros(self) -> int:
        """Of L, with its diagonal."""

    def factor(self, values: Floats, pivot_shift: float = 0.0, is_single: bool = False) -> int:
        """Factor the matrix with these values on its pattern. Return the pivots replaced.

        A backend may move each pivot away from zero, by `pivot_shift` times what is summed into it.
        If `is_single`, it may work in single precision.
        """

    def solve(self, vector: Floats) -> None:
        """Overwrite `vector` with the solution for that right-hand side."""


class Supernodal:
    name = "supernodal"

    def __init__(self, upper: Csc, signs: Floats, analysis: Analysis, runtime: Runtime) -> None:
        plan, self.nonzeros = analysis.plan(upper, runtime.team.size), analysis.nonzeros
        factor = PanelFactor(plan, signs, runtime.team, runtime.stopper)
        self.factor, self.solve = factor.factor, PanelSolver(factor, plan.solve_tasks).solve


class DoubleDouble:
    """It rounds too little to need a shift."""

    name = "double-double"

    def __init__(self, upper: Csc, signs: Floats, analysis: Analysis, runtime: Runtime) -> None:
        plan, self.nonzeros = analysis.pulling_plan(upper, runtime.team.size), analysis.nonzeros
        self._factor = DoubleDoubleFactor(plan, signs, runtime.team, runtime.stopper)
        self.solve = self._factor.solve

    def factor(self, values: Floats, pivot_shift: float = 0.0, is_single: bool = False) -> int:
        return self._factor.factor(values)


BACKENDS: dict[str, Callable[[Csc, Floats, Analysis, Runtime], Factorization]] = {
    "qdldl": Qdldl,
    "supernodal": Supernodal,
    "pivoted": Pivoted,
    "double-double": DoubleDouble,
}


def set_up(
    backend: str, upper: Csc, signs: Floats, analysis: Analysis, runtime: Runtime
) -> Factorization:
    """Allocate the factor, once for all matrices with this pattern."""
    backend, nonzeros = "supernodal" if backend == "auto" else backend, analysis.nonzeros
    require_memory(BYTES_PER_NONZERO[backend] * nonzeros, f"a factor with {nonzeros:,} nonzeros")
    return BACKENDS[backend](upper, signs, analysis, runtime)
