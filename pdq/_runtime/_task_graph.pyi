from numpy.typing import ArrayLike

class TaskGraph:
    count: int
    successor_start: memoryview
    successor: memoryview
    rank: memoryview
    def __init__(self, costs: ArrayLike, edges: ArrayLike) -> None: ...
