import numpy as np
from numpy.typing import NDArray

from pdq._runtime._team import Team

class Sweep:
    start: memoryview
    def __init__(
        self, team: Team, size: int, cumulative_work: NDArray[np.int32] | None = None
    ) -> None: ...
