from pdq._check.rule import Rule
from pdq._core import Floats

class EntryLimits:
    def __init__(
        self, rule: Rule, big_m: float, largest_scale: float, largest_magnified: float
    ) -> None: ...
    def table(self) -> Floats: ...
