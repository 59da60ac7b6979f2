from pdq._core.arrays import Indices

class Supernodes:
    eliminated: int
    entries: float
    below: memoryview
    owner: memoryview
    def __init__(self, parent: Indices, count: Indices, kept: int = 0) -> None: ...
