from pdq._core import Csc
from pdq._runtime import Stopper
from pdq._simplex.lu._pivots import Pivots

class Nucleus:
    work: int
    def __init__(self, B: Csc, pivots: Pivots, least_pivot: float) -> None: ...
    def eliminate(self, density: float, stopper: Stopper) -> None: ...
