from pdq._core import Floats, Indices
from pdq._simplex.lu._pivots import Pivots

def slots_for(rows: int) -> int: ...

class BasisFactors:
    updates: int
    def __init__(
        self,
        pivots: Pivots,
        diagonal: Floats,
        place_of_row: Indices,
        place_of_column: Indices,
        work: float,
    ) -> None: ...
    def solved(self, right: Floats, transposed: bool) -> Floats: ...
