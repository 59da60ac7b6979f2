"""The errors of each column and row at a point, in one pass. A NaN in the point stays a NaN."""

import numpy as np

from libc.math cimport fabs, isinf

from pdq._check._sums import column_sums, exact_row_sums


def entry_sums(A, solution):
    """What `entry_table` needs of A."""
    return (*exact_row_sums(A, solution.x), *column_sums(A, solution.y))


def entry_table(rule, solution, sums, double dual_rounding, int begin, int end):
    """The fields of `EntryErrors`, in order, for the entries from `begin` to `end`."""
    cdef const double[::1] x = solution.x, y = solution.y, z = solution.z, c = rule.problem.c
    cdef const double[::1] lower = rule.lower, upper = rule.upper, cost_scale = rule.cost_scale
    cdef const double[::1] lower_scale = rule.lower_scale, upper_scale = rule.upper_scale
    cdef const double[::1] activity, lost, row_terms, priced, cost_terms
    activity, lost, row_terms, priced, cost_terms = sums

    cdef int j, k, at, columns = x.shape[0], last_column = max(min(end, columns), begin)
    by_entry, by_column = np.empty((8, end - begin)), np.empty((2, last_column - begin))
    cdef double[:, ::1] entry = by_entry, column = by_column
    cdef double value, terms, multiplier, low, below, above, excess, bound, residual, rounding
    cdef double primal_rounding = rule.primal_rounding
    with nogil:
        for k in range(begin, end):
            at = k - begin
            if k < columns:
                value, low, terms, multiplier = x[k], 0, fabs(x[k]), z[k]
            else:
                j = k - columns
                value, low, terms, multiplier = activity[j], lost[j], row_terms[j], y[j]
            below, above = (lower[k] - value) - low, (value - upper[k]) + low
            excess = _positive_part(below) + _positive_part(above)
            bound = lower[k] if multiplier > 0 else upper[k]
            entry[0, at], entry[1, at] = value, terms
            entry[2, at], entry[3, at] = multiplier, excess
            entry[4, at] = fabs(below if multiplier > 0 else above)
            entry[5, at] = 0 if isinf(bound) else multiplier * bound
            entry[6, at] = _positive_part(excess - primal_rounding * terms) / (
                lower_scale[k] if below > 0 else upper_scale[k]
            )
            entry[7, at] = fabs(multiplier) / cost_scale[k] if isinf(bound) else 0
        for j in range(begin, last_column):
            residual = fabs(c[j] - priced[j] - z[j])
            rounding = dual_rounding * (cost_terms[j] + fabs(c[j]) + fabs(z[j]))
            column[0, j - begin] = residual
            column[1, j - begin] = _positive_part(residual - rounding) / cost_scale[j]
    return (*by_entry, *by_column)


cdef inline double _positive_part(double value) noexcept nogil:
    return 0 if value <= 0 else value
