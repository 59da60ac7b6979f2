from pdq._core.arrays import Floats
from pdq._ldl.symbolic._panels import Panels
from pdq._runtime._task_graph import TaskGraph

def solve_work(panels: Panels) -> Floats: ...

class SolveTasks:
    graph: TaskGraph | None
    def __init__(self, panels: Panels, work: Floats, grain: float, band_grain: float) -> None: ...
