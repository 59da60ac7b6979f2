from pdq._core.arrays import Floats
from pdq._core.problem import Problem, Solution

def units_at(problem: Problem, point: Solution) -> tuple[Floats, float]: ...
