"""The LP whose multipliers are the certificates of an infeasible problem.

Their vertices are the irreducible subsets (Gleeson and Ryan, 1990), and one with a small weighted
sum tends to have few members. The LP seeks the largest τ for which aᵀx ≥ bτ − weight can hold for
every member aᵀx ≥ b. In that form it has the problem's own matrix, and is as easy to factor.
"""

from typing import Any

import numpy as np
from scipy.sparse import csc_array, csr_array, eye_array, hstack, vstack

from pdq._check import rule_for
from pdq._conflicts.subset import ABSENT, LOWER, UPPER
from pdq._core import Floats, Problem
from pdq._model import Model

# When the weights follow a certificate, each multiplier counts as this share of the mean more.
WEIGHT_OFFSET = 0.1
# What is smaller beside the largest multiplier is the rounding of a zero.
ROUNDING = 1e-13
SIGNS = np.array([[1.0], [-1.0]])


class Alternative:
    """A column's bound of zero stays a bound. Every other is a row, and an equation only one.

    `y` is some certificate, which sets the scale. Arrays over the members go by side and entry.
    """

    def __init__(self, problem: Problem, y: Floats, tolerance: float) -> None:
        A, bounds, rule = problem.A, problem.bounds(), rule_for(problem, tolerance)
        self._A, self._bounds, self._has = A, bounds, np.isfinite(bounds)
        scales = np.array([rule.limits.lower_scale, rule.limits.upper_scale])
        self._forgiven = np.where(self._has, rule.residual_tolerance * scales, 0.0)
        normals = csr_array(vstack((eye_array(A.columns), A.to_scipy())))
        sizes = abs(normals).max(axis=1).toarray().ravel()
        self._sizes = np.where(sizes > 0, sizes, 1.0)
        is_row = self._has.copy()
        is_row[:, : A.columns] &= bounds[:, : A.columns] != 0
        is_row[UPPER] &= bounds[UPPER] != bounds[LOWER]
        sides, self._entries = is_row.nonzero()
        self._rhs, known = bounds[sides, self._entries], self._multipliers(y)
        self.model = Model(
            c=np.append(np.zeros(A.columns), -self._margin(known) / (known * self._sizes).max()),
            A=hstack((csc_array(normals[self._entries]), csc_array(-self._rhs[:, np.newaxis]))),
            **self._limits(self._sizes, known),
        )

    def certificate(self, row_duals: Floats, noise: float = ROUNDING) -> Floats:
        weighed = np.abs(row_duals) * self._sizes[self._entries]
        kept = row_duals * (weighed > noise * weighed.max(initial=0))
        return np.bincount(self._entries, kept, len(self._sizes))[self._A.columns :].astype(float)

    def limits_after(self, y: Floats) -> dict[str, Any]:
        """With these, the weighted sum counts the members (Candès, Wakin and Boyd, 2008)."""
        known = self._multipliers(y)
        weighed = known * self._sizes
        mean = weighed.sum() / np.count_nonzero(weighed > ROUNDING * weighed.max())
        return self._limits(self._sizes / (weighed / mean + WEIGHT_OFFSET), known)

    def _multipliers(self, y: Floats) -> Floats:
        by_entry = np.concatenate((-self._A.transposed_times(y), y))
        return np.where(self._has, SIGNS * by_entry, 0.0).clip(0)

    def _margin(self, multipliers: Floats) -> float:
        """Beyond what the check would forgive."""
        gains = np.where(self._has, SIGNS * self._bounds, 0.0) - self._forgiven
        return abs(float((gains * multipliers).sum()))

    def _limits(self, weights: Floats, known: Floats) -> dict[str, Any]:
        """What is forgiven counts as at the `known` multipliers' τ, which is the most it can be."""
        most = (weights * known).sum() / self._margin(known)
        reach, columns = -SIGNS * (weights + most * self._forgiven), slice(self._A.columns)
        is_limited = self._bounds[:, self._entries] == self._rhs
        rows = np.where(is_limited, reach[:, self._entries], ABSENT)
        x = np.where(self._bounds[:, columns] == 0, reach[:, columns], ABSENT)
        return {
            "row_lower": rows[LOWER],
            "row_upper": rows[UPPER],
            "col_lower": np.append(x[LOWER], 0.0),
            "col_upper": np.append(x[UPPER], np.inf),
        }
