from pdq._core import Floats
from pdq._ldl.symbolic._panels import Panels

def factor_work(panels: Panels) -> Floats: ...

class FactorTasks:
    def __init__(self, panels: Panels, work: Floats, grain: float, most_bands: int) -> None: ...
