from pdq._check.rule import Rule
from pdq._core.arrays import Floats
from pdq._core.problem import Solution

def entry_table(rule: Rule, solution: Solution, dual_rounding: float) -> tuple[Floats, ...]: ...
