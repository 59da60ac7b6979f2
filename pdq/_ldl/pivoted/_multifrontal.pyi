from pdq._core import Floats, Indices
from pdq._ldl.pivoted._front import Front

class Multifrontal:
    def __init__(
        self,
        front: Front,
        order: Indices,
        first: Indices,
        parent: Indices,
        height: Indices,
        start: Indices,
        index: Indices,
    ) -> None: ...
    def factor(self, values: Floats, diagonal: Floats) -> int: ...
