from pdq._check.rule import Rule
from pdq._core.arrays import Floats
from pdq._core.problem import Solution

class Entries:
    activity: Floats
    def __init__(
        self,
        rule: Rule,
        solution: Solution,
        dual_rounding: float,
        tails: tuple[Floats, Floats] | None = None,
    ) -> None: ...
    def table(self) -> tuple[Floats, ...]: ...
    def summary(self, given: tuple[float, ...]) -> dict[str, float]: ...
    def far_doubt_within(self, lower: Floats, upper: Floats) -> float: ...
