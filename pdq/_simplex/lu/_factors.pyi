from pdq._core._sparse import Csc
from pdq._core.arrays import Floats, Indices

class BasisFactors:
    updates: int
    def __init__(
        self, lower: Csc, diagonal: Floats, upper_by_row: Csc, place_of_row: Indices, work: float
    ) -> None: ...
    def solved(self, right: Floats, transposed: bool) -> Floats: ...
