"""Checks points and certificates on one problem. Presolve extends it, to undo its work first."""

from pdq._check.certificates import Proof, improvement, infeasibility
from pdq._check.optimality import Audit, audit
from pdq._core.arrays import Floats
from pdq._core.problem import Problem, Solution


class Checker:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem

    def audit(self, solution: Solution) -> Audit:
        return audit(self.problem, solution)

    def infeasibility(self, y: Floats) -> Proof:
        return infeasibility(self.problem, y)

    def improvement(self, ray: Floats) -> Proof:
        return improvement(self.problem, ray)
