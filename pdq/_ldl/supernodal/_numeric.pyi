from pdq._core import Floats
from pdq._ldl.supernodal.plan import Plan
from pdq._runtime import Stopper, Team

class PanelFactor:
    def __init__(self, plan: Plan, sign: Floats, team: Team, stopper: Stopper) -> None: ...
    def factor(self, values: Floats, pivot_shift: float = 0.0, is_single: bool = False) -> int: ...
