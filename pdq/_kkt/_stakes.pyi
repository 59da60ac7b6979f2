from pdq._core import Floats

class Stake:
    values: Floats
    norm: float
    error: float
    bearable: float
    needed: float
    harm: float
    def __init__(
        self, values: Floats, norm: float, error: float, needed: float, gap: float
    ) -> None: ...
    def learn_from_present(self, length: float, worth: float, passing: float) -> None: ...
    def lowered(self, regularization: float, share: float) -> float: ...

class Stakes:
    rows: Stake
    columns: Stake
    whole_gap: float
    last_step: float
    is_diverging: bool
    def __init__(
        self, rows: Stake, columns: Stake, whole_gap: float, last_step: float, is_diverging: bool
    ) -> None: ...
    @property
    def column_weight(self) -> float: ...
    def transposed(self) -> Stakes: ...
