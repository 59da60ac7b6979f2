"""Checks points and certificates on the user's problem, from whichever stage they come."""

from typing import Protocol

from pdq._check.certificates import Proof, improvement, infeasibility
from pdq._check.optimality import Audit, audit
from pdq._check.rule import Rule
from pdq._core import Floats, Solution


class Checker(Protocol):
    """It takes vectors of some derived problem, and answers for the user's."""

    def audit(self, solution: Solution) -> Audit: ...

    def infeasibility(self, y: Floats) -> Proof: ...

    def improvement(self, ray: Floats) -> Proof: ...


class DirectChecker:
    """For vectors that have the rows and columns of the user's problem."""

    def __init__(self, rule: Rule) -> None:
        self._rule = rule

    def audit(self, solution: Solution) -> Audit:
        return audit(self._rule, solution)

    def infeasibility(self, y: Floats) -> Proof:
        return infeasibility(self._rule, y)

    def improvement(self, ray: Floats) -> Proof:
        return improvement(self._rule, ray)
