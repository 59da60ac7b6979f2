from pdq._core._sparse import Csc
from pdq._core.arrays import Floats, Indices
from pdq._ldl.symbolic._panels import Panels
from pdq._runtime import Stopper, Team

class PanelFactor:
    panels: Panels
    def __init__(
        self,
        panels: Panels,
        upper: Csc,
        position: Indices,
        sign: Floats,
        tasks: tuple[Indices, Indices],
        team: Team,
        stopper: Stopper,
    ) -> None: ...
    def factor(self, values: Floats, pivot_shift: float) -> int: ...
