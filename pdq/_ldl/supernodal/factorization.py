"""The supernodal signed LDLᵀ."""

from pdq._core._sparse import Csc
from pdq._core.arrays import Floats
from pdq._ldl.analysis import Analysis
from pdq._ldl.supernodal._numeric import PanelFactor
from pdq._ldl.supernodal._triangular import PanelSolver
from pdq._runtime import Runtime


class Supernodal:
    name = "supernodal"

    def __init__(self, upper: Csc, signs: Floats, analysis: Analysis, runtime: Runtime) -> None:
        plan = analysis.plan(runtime.team.size)
        self._factor = PanelFactor(plan, signs, runtime.team, runtime.stopper)
        self._solver = PanelSolver(self._factor, plan.solve_tasks)
        self.nonzeros = analysis.nonzeros

    def factor(self, values: Floats, pivot_shift: float = 0.0, is_single: bool = False) -> int:
        return self._factor.factor(values, pivot_shift, is_single)

    def solve(self, vector: Floats) -> None:
        self._solver.solve(vector)
