"""Checks points and certificates on the user's problem, from whichever stage they come."""

from pdq._check.certificates import Proof, improvement, infeasibility
from pdq._check.optimality import Audit, audit
from pdq._check.rule import Rule
from pdq._core import Floats, Solution


class Checker:
    """It answers for the user's problem. A subclass takes the vectors of some derived one."""

    def __init__(self, rule: Rule) -> None:
        self._rule = rule

    def audit(self, solution: Solution) -> Audit:
        return audit(self._rule, solution)

    def infeasibility(self, y: Floats) -> Proof:
        return infeasibility(self._rule, y)

    def improvement(self, ray: Floats) -> Proof:
        return improvement(self._rule, ray)
