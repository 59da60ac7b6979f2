"""The LP whose feasible points are the certificates of an infeasible problem.

Its vertices are the irreducible subsets (Gleeson and Ryan, 1990). One whose multipliers have a
small sum tends to have few members.
"""

import numpy as np
from scipy.sparse import csc_array, eye_array, hstack, vstack

from pdq._api.conflicts.subset import LOWER, bounds_of
from pdq._check.rule import rule_for
from pdq._core.arrays import Floats
from pdq._core.problem import Problem
from pdq._model import Model, scipy_matrix

# When the weights follow a certificate, each multiplier counts as this share of the mean more.
WEIGHT_OFFSET = 0.1
# What is smaller beside the largest multiplier is the rounding of a zero.
ROUNDING = 1e-13


class Alternative:
    """It has a column for each finite bound. `y` is some certificate, which sets the scale."""

    def __init__(self, problem: Problem, y: Floats, tolerance: float) -> None:
        A, bounds, rule = problem.A, bounds_of(problem), rule_for(problem, tolerance)
        sides, self._entries = np.isfinite(bounds).nonzero()
        self._signs, self._columns = np.where(sides == LOWER, 1.0, -1.0), A.columns
        by_row = scipy_matrix(A).T
        normals = csc_array(hstack((eye_array(A.columns), by_row)))[:, self._entries]
        self._sizes = np.ones(A.columns + A.rows)
        if A.nonzeros:
            self._sizes[A.columns :] = abs(by_row).max(axis=0).toarray().ravel()
        self._sizes = np.where(self._sizes > 0, self._sizes, 1.0)[self._entries]
        # A certificate must have more margin than the check would forgive.
        scales = np.array([rule.limits.lower_scale, rule.limits.upper_scale])[sides, self._entries]
        margins = self._signs * bounds[sides, self._entries] - rule.residual_tolerance * scales
        known = self._signs * np.concatenate((-A.transposed_times(y), y))[self._entries]
        margin = abs(margins @ known.clip(0)) / (known * self._sizes).max()
        self.model = Model(
            c=self._sizes,
            A=vstack((csc_array(normals * self._signs), csc_array(margins[np.newaxis]))),
            row_lower=np.append(np.zeros(A.columns), margin),
            row_upper=np.append(np.zeros(A.columns), np.inf),
        )
        self._rows = A.rows

    def certificate(self, multipliers: Floats) -> Floats:
        weighed = multipliers * self._sizes
        signed = self._signs * multipliers * (weighed > ROUNDING * weighed.max())
        by_entry = np.bincount(self._entries, signed, self._columns + self._rows)
        return by_entry[self._columns :].astype(float)

    def weights_after(self, multipliers: Floats) -> Floats:
        """With these as costs, the sum counts the members (Candès, Wakin and Boyd, 2008)."""
        weighed = (multipliers * self._sizes).clip(0)
        mean = weighed.sum() / np.count_nonzero(weighed)
        return np.asarray(self._sizes / (weighed / mean + WEIGHT_OFFSET))
