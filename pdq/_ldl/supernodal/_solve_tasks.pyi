from pdq._core import Floats
from pdq._ldl.symbolic._panels import Panels

def solve_work(panels: Panels) -> Floats: ...

class SolveTasks:
    def __init__(self, panels: Panels, work: Floats, grain: float, band_grain: float) -> None: ...
