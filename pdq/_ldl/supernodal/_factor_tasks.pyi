from pdq._core.arrays import Floats
from pdq._ldl.symbolic._panels import Panels
from pdq._runtime._task_graph import TaskGraph

def factor_work(panels: Panels) -> Floats: ...

class FactorTasks:
    graph: TaskGraph
    def __init__(self, panels: Panels, work: Floats, grain: float, most_bands: int) -> None: ...
