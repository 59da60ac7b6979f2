from pdq._core import Indices
from pdq._ldl.symbolic._supernodes import Supernodes

class Sequence:
    def __init__(self, tree: Supernodes, grain: float, exposed: Indices) -> None: ...
