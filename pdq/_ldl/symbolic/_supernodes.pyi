from pdq._core import Indices

class Supernodes:
    eliminated: int
    entries: float
    below: memoryview
    owner: memoryview
    def __init__(self, parent: Indices, count: Indices, kept: int = 0) -> None: ...
