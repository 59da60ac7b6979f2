"""Mends the last digits of a certificate of infeasibility, after postsolve.

Each column's sum may be off by a share of its own terms. Undoing a substitution splits one column
into several, and can leave all of that error to one whose terms are far smaller.
"""

import numpy as np

from pdq._check import column_sums
from pdq._check.certificates import blocked
from pdq._core import DUAL_ROUNDING, Csc, Floats, Problem

MOST_SWEEPS = 200
# Errors below this share of their terms stay. The check allows more.
CLEARED = DUAL_ROUNDING / 2


def with_errors_passed_on(problem: Problem, y: Floats) -> Floats:
    """A column clears its error by the same share of each of its multipliers, sweep by sweep."""
    A = problem.A
    signs = Csc(A.rows, A.start, A.index, np.sign(A.value))
    pattern = Csc(A.rows, A.start, A.index, np.ones(A.nonzeros))
    for _ in range(MOST_SWEEPS):
        priced, terms = column_sums(A, y)
        is_wrong = (sizes := np.abs(priced)) > CLEARED * terms
        is_wrong &= blocked(priced, problem.col_lower, problem.col_upper) < sizes
        if not is_wrong.any():
            break
        shares = np.divide(priced, terms, np.zeros(A.columns), where=is_wrong)
        counts = np.maximum(pattern.times(is_wrong.astype(np.float64)), 1.0)
        y = y - np.abs(y) * signs.times(shares) / counts
    return y
