from pdq._core import Floats

class Stake:
    values: Floats
    norm: float
    error: float
    bearable: float
    needed: float
    def __init__(self, values: Floats, error: float, needed: float, gap: float) -> None: ...
    def lowered(self, regularization: float, share: float) -> float: ...

class Stakes:
    rows: Stake
    columns: Stake
    gap: float
    whole_gap: float
    is_diverging: bool
    def __init__(
        self, rows: Stake, columns: Stake, gap: float, whole_gap: float, is_diverging: bool
    ) -> None: ...
    def transposed(self) -> Stakes: ...
