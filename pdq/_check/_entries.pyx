"""The errors of each column and row at a point, in one pass. A NaN in the point stays a NaN."""

import numpy as np

cimport cython
from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, fabs, isfinite, isinf, isnan

from pdq._check._limits cimport EntryLimits, Limit, limit_of
from pdq._core._sparse cimport Columns, Csc
from pdq._core.double_double cimport DoubleDouble, minus, pair

from pdq._check._sums import exact_row_sums

# One entry's share of the fields of `EntryErrors`.
cdef struct Errors:
    double value
    double terms
    double multiplier
    double excess
    double slack
    double dual_term
    double bound
    double sign
    double residual
    double cost


@cython.final
cdef class Entries:
    cdef readonly object activity
    cdef EntryLimits limits
    cdef Csc A
    cdef const double[::1] x, y, z, high, low, row_terms
    cdef const double[::1] curved, curved_terms  # Qx and |Q|·|x|
    cdef bint is_quadratic
    cdef double primal_rounding, dual_rounding, tolerance

    def __init__(self, rule, solution, double dual_rounding):
        self.limits, self.A = rule.entry_limits, rule.problem.A
        self.x, self.y, self.z = solution.x, solution.y, solution.z
        self.activity, self.low, self.row_terms = exact_row_sums(self.A, solution.x)
        self.high, self.tolerance = self.activity, rule.residual_tolerance
        self.primal_rounding, self.dual_rounding = rule.primal_rounding, dual_rounding
        self.is_quadratic = rule.problem.Q is not None
        if self.is_quadratic:
            self.curved, _, self.curved_terms = exact_row_sums(rule.problem.Q, solution.x)

    def table(self):
        """The fields of `EntryErrors`, in order."""
        fields = np.empty((10, self.limits.count))
        cdef double[:, ::1] field = fields
        cdef Limit limit
        cdef Errors errors
        cdef int k
        with nogil:
            for k in range(self.limits.count):
                limit = limit_of(self.limits, k)
                errors = self.errors_of(k, &limit)
                field[0, k], field[1, k] = errors.value, errors.terms
                field[2, k], field[3, k] = errors.multiplier, errors.excess
                field[4, k], field[5, k] = errors.slack, errors.dual_term
                field[6, k], field[7, k] = errors.bound, errors.sign
                field[8, k], field[9, k] = errors.residual, errors.cost
        return (*fields[:8], *fields[8:, :self.A.columns])

    def summary(self, double excused_share, double most_excused, double excused_rounding):
        """The fields of `_Summary`, in order.

        A violation is excused up to a share of the telling one, or to the last digit of its row's
        value. In the gap, it is up to `most_excused` and a rounding of its terms.
        """
        cdef DoubleDouble primal = pair(0, 0), dual = pair(0, 0)
        cdef double primal_size = 0, dual_size = 0, excusable = 0, doubt = 0, size, term, residual
        cdef double primal_error = 0, dual_error = 0, violation = 0, cost_residual = 0, excused
        cdef double quadratic_size = 0, largest_curved = 0
        cdef Limit limit
        cdef Errors errors
        cdef int k
        with nogil:
            for k in range(self.limits.count):
                limit = limit_of(self.limits, k)
                errors = self.errors_of(k, &limit)
                size, term = fabs(errors.multiplier), 0
                if k < self.A.columns:
                    term = self.limits.c[k] * errors.value
                primal, primal_size = _plus(primal, term), primal_size + fabs(term)
                dual, dual_size = _plus(dual, errors.dual_term), dual_size + fabs(errors.dual_term)
                if self.is_quadratic and k < self.A.columns:
                    term = self.curved[k] * errors.value / 2
                    primal, dual = _plus(primal, term), _plus(dual, -term)
                    primal_size, dual_size = primal_size + fabs(term), dual_size + fabs(term)
                    quadratic_size += self.curved_terms[k] * errors.terms
                    largest_curved = max(largest_curved, fabs(self.curved[k]))
                excused = most_excused + excused_rounding * errors.terms
                excusable += size * min(errors.excess, excused)
                # A residual that is smaller than the reduced cost only changes that.
                residual = 0 if errors.residual < size else errors.residual
                doubt += size * (errors.terms if isinf(errors.slack) else errors.slack)
                doubt += residual * errors.terms
                primal_error = _worse(primal_error, errors.bound)
                dual_error = _worse(_worse(dual_error, errors.sign), errors.cost)
                excused = excused_share * limit.telling_violation
                if k >= self.A.columns:
                    excused = max(excused, DBL_EPSILON * fabs(errors.value))
                violation = _worse(violation, errors.excess - excused)
                cost_residual = _worse(cost_residual, residual - self.tolerance * limit.cost_scale)
        return (
            primal.high, primal_size, dual.high, dual_size, quadratic_size, excusable, doubt,
            primal_error, dual_error, violation, cost_residual, largest_curved,
        )

    cdef inline Errors errors_of(self, int k, const Limit* limit) noexcept nogil:
        cdef Errors errors
        cdef double low = 0
        cdef int i = k - self.A.columns
        if i < 0:
            errors.value, errors.terms, errors.multiplier = self.x[k], fabs(self.x[k]), self.z[k]
            self.add_residual(k, limit.cost_scale, &errors)
        else:
            errors.value, low, errors.terms = self.high[i], self.low[i], self.row_terms[i]
            errors.multiplier, errors.residual, errors.cost = self.y[i], 0, 0
        cdef double below = (limit.lower - errors.value) - low
        cdef double above = (errors.value - limit.upper) + low
        cdef double bound = limit.lower if errors.multiplier > 0 else limit.upper
        errors.excess = _positive_part(below) + _positive_part(above)
        errors.slack = fabs(below if errors.multiplier > 0 else above)
        errors.dual_term = 0 if isinf(bound) else errors.multiplier * bound
        errors.bound = _share(
            errors.excess - self.primal_rounding * errors.terms,
            limit.lower_scale if below > 0 else limit.upper_scale,
        )
        errors.sign = _share(fabs(errors.multiplier) if isinf(bound) else 0, limit.cost_scale)
        return errors

    cdef inline void add_residual(self, int j, double scale, Errors* errors) noexcept nogil:
        cdef const Columns* A = &self.A.raw
        cdef double term, priced = 0, terms = 0, cost = self.limits.c[j]
        cdef int p
        for p in range(A.start[j], A.start[j + 1]):
            term = A.value[p] * self.y[A.index[p]]
            priced += term
            terms += fabs(term)
        if self.is_quadratic:
            priced, terms = priced - self.curved[j], terms + self.curved_terms[j]
        errors.residual = fabs(cost - priced - errors.multiplier)
        terms += fabs(cost) + fabs(errors.multiplier)
        errors.cost = _share(errors.residual - self.dual_rounding * terms, scale)


cdef inline DoubleDouble _plus(DoubleDouble total, double term) noexcept nogil:
    if term == 0:
        return total
    if not isfinite(total.high + term):
        return pair(total.high + term, 0)
    return minus(total, pair(-term, 0))


cdef inline double _positive_part(double value) noexcept nogil:
    return 0 if value <= 0 else value


cdef inline double _share(double error, double scale) noexcept nogil:
    return 0 if error <= 0 else error / scale


cdef inline double _worse(double worst, double error) noexcept nogil:
    return worst if error <= worst else INFINITY if isnan(error) else error
