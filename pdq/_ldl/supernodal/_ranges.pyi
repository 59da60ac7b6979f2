from pdq._core import Floats, Indices
from pdq._ldl.symbolic._panels import Panels

def split_tree(panels: Panels, work: Floats, grain: float, alone: float) -> Indices: ...
