from pdq._core.arrays import Indices

class Supernodes:
    count: int
    eliminated: int
    entries: float
    width: memoryview
    below: memoryview
    parent: memoryview
    owner: memoryview
    def __init__(self, parent: Indices, count: Indices, kept: int = 0) -> None: ...
