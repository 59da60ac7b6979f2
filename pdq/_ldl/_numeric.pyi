from pdq._arrays import Floats, Indices
from pdq._ldl._panels import Panels
from pdq._runtime import Stopper, Team
from pdq._sparse import Csc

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
    def factor(self, values: Floats, lift: float) -> int: ...
