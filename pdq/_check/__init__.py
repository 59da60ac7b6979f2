"""Verifies answers on the user's own model, entry by entry. It trusts no other stage."""

from pdq._check._sums import column_sums, row_sums
from pdq._check.certificates import Proof, column_multipliers, improvement, infeasibility
from pdq._check.checker import Checker, DirectChecker
from pdq._check.optimality import Audit, audit, entry_errors
from pdq._check.rule import DEFAULT_TOLERANCE, Rule, excusing, relative_rule_for, rule_for
from pdq._check.verdicts import Finish, verdict

__all__ = [
    "DEFAULT_TOLERANCE",
    "Audit",
    "Checker",
    "DirectChecker",
    "Finish",
    "Proof",
    "Rule",
    "audit",
    "column_multipliers",
    "column_sums",
    "entry_errors",
    "excusing",
    "improvement",
    "infeasibility",
    "relative_rule_for",
    "row_sums",
    "rule_for",
    "verdict",
]
