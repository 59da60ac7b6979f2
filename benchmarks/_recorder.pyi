import numpy as np
from numpy.typing import NDArray

from pdq._runtime._task_graph import TaskGraph
from pdq._runtime._team import Team

class RecordingTeam(Team):
    def __init__(self, size: int) -> None: ...
    def take_stages(self) -> list[tuple[TaskGraph | None, NDArray[np.float64]]]: ...
