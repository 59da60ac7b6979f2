from pdq._check.rule import Limits, Rule
from pdq._core._sparse import Csc
from pdq._core.arrays import Floats
from pdq._core.problem import Solution

def entry_sums(A: Csc, solution: Solution) -> tuple[Floats, ...]: ...
def entry_table(
    rule: Rule,
    limits: Limits,
    solution: Solution,
    sums: tuple[Floats, ...],
    dual_rounding: float,
    begin: int,
) -> tuple[Floats, ...]: ...
