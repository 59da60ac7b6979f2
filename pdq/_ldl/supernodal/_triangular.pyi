from pdq._core.arrays import Floats
from pdq._ldl.supernodal._numeric import PanelFactor
from pdq._ldl.supernodal._solve_tasks import SolveTasks

class PanelSolver:
    def __init__(self, factor: PanelFactor, tasks: SolveTasks) -> None: ...
    def solve(self, vector: Floats) -> None: ...
