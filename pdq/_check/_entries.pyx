"""The errors of each column and row at a point, in one pass. A NaN in the point stays a NaN."""

import numpy as np

from libc.math cimport fabs, isinf

from pdq._check._sums import column_sums, exact_row_sums


def entry_sums(A, solution):
    """What `entry_table` needs of A."""
    return (*exact_row_sums(A, solution.x), *column_sums(A, solution.y))


def entry_table(rule, limits, solution, sums, double dual_rounding, int begin):
    """The fields of `EntryErrors`, in order, for the entries of `limits`, from `begin` on."""
    cdef const double[::1] x = solution.x, y = solution.y, z = solution.z, c = rule.problem.c
    cdef const double[::1] lower, upper, lower_scale, upper_scale, cost_scale
    lower, upper, lower_scale, upper_scale, cost_scale, _ = limits
    cdef const double[::1] activity, lost, row_terms, priced, cost_terms
    activity, lost, row_terms, priced, cost_terms = sums

    cdef int j, k, at, end = begin + lower.shape[0]
    cdef int columns = x.shape[0], last_column = max(min(end, columns), begin)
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
            below, above = (lower[at] - value) - low, (value - upper[at]) + low
            excess = _positive_part(below) + _positive_part(above)
            bound = lower[at] if multiplier > 0 else upper[at]
            entry[0, at], entry[1, at] = value, terms
            entry[2, at], entry[3, at] = multiplier, excess
            entry[4, at] = fabs(below if multiplier > 0 else above)
            entry[5, at] = 0 if isinf(bound) else multiplier * bound
            entry[6, at] = _positive_part(excess - primal_rounding * terms) / (
                lower_scale[at] if below > 0 else upper_scale[at]
            )
            entry[7, at] = fabs(multiplier) / cost_scale[at] if isinf(bound) else 0
        for j in range(begin, last_column):
            residual = fabs(c[j] - priced[j] - z[j])
            rounding = dual_rounding * (cost_terms[j] + fabs(c[j]) + fabs(z[j]))
            column[0, j - begin] = residual
            column[1, j - begin] = _positive_part(residual - rounding) / cost_scale[j - begin]
    return (*by_entry, *by_column)


cdef inline double _positive_part(double value) noexcept nogil:
    return 0 if value <= 0 else value
