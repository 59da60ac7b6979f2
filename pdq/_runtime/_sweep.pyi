from pdq._core.arrays import Indices
from pdq._runtime._team import Team

class Sweep:
    def __init__(self, team: Team, size: int, cumulative_work: Indices | None = None) -> None: ...
