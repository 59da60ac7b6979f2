"""The supernodal signed LDLᵀ."""

from pdq._core.arrays import Floats
from pdq._ldl.supernodal._numeric import PanelFactor
from pdq._ldl.supernodal._triangular import PanelSolver
from pdq._ldl.supernodal.plan import Plan
from pdq._runtime import Runtime


class Supernodal:
    name = "supernodal"

    def __init__(self, plan: Plan, signs: Floats, nonzeros: int, runtime: Runtime) -> None:
        self._factor = PanelFactor(plan, signs, runtime.team, runtime.stopper)
        self._solver = PanelSolver(self._factor, plan.solve_tasks)
        self.nonzeros = nonzeros

    def factor(self, values: Floats, pivot_shift: float = 0.0, is_single: bool = False) -> int:
        return self._factor.factor(values, pivot_shift, is_single)

    def solve(self, vector: Floats) -> None:
        self._solver.solve(vector)
