"""The errors of each column and row at a point, in one pass. A NaN in the point stays a NaN."""

import numpy as np

cimport cython
from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, fabs, isfinite, isinf, isnan

from pdq._check._limits cimport EntryLimits, Limit, limit_of
from pdq._core._sparse cimport Columns, Csc
from pdq._core.double_double cimport DoubleDouble, minus, pair, times

from pdq._check._sums import exact_row_sums
from pdq._core import rounding

cdef double PRIMAL_ROUNDING = rounding.PRIMAL_ROUNDING, DUAL_ROUNDING = rounding.DUAL_ROUNDING
cdef double EXTENDED_ROUNDING = rounding.EXTENDED_ROUNDING

# One entry's share of the fields of `EntryErrors`, and then what only the summary needs.
cdef struct Errors:
    double value
    double excess
    double dual_term
    double bound
    double sign
    double cost
    double terms
    double multiplier
    double slack  # to the bound that the multiplier presses on
    double residual
    double below
    double above
    double reduced_cost  # as the duals give it
    double cost_terms
    double priced_terms
    double unseen  # how much the rounding of its sum may hide of the residual


# What the summary of a point lets pass.
cdef struct Excuses:
    # A violation, as a share of the telling one; and one that counts as a moved bound.
    double violation
    double violation_in_gap
    # A residual, as a share of its cost.
    double cost
    # How many times x the way may be, for a residual above its last digit and for one within it.
    double reach
    double rounding_reach
    # The rule's, for a residual of any size.
    double spread_reach


# The fields of `Summary`.
cdef struct Summary:
    double objective
    double linear
    double difference
    double primal_size
    double dual_size
    double quadratic_size
    double pressed_size
    double excusable_gap
    double doubt
    double far_doubt
    double primal_error
    double dual_error
    double telling_violation


@cython.final
cdef class Entries:
    cdef readonly object activity
    cdef EntryLimits limits
    cdef Csc A, Q
    cdef const double[::1] x, y, z, x_tail, y_tail, high, low, row_terms, least_curvature
    cdef const double[::1] curved, curved_low, curved_terms  # Qx and |Q|·|x|
    # Each column's unexplained reduced cost; the most that it can be worth; its worth in a valley.
    cdef double[:, ::1] slopes
    cdef bint is_quadratic, has_valley
    cdef double offset, primal_rounding

    def __init__(self, rule, solution, tails=None):
        self.limits, self.A, self.offset = rule.entry_limits, rule.problem.A, rule.problem.offset
        self.x, self.y, self.z = solution.x, solution.y, solution.z
        self.x_tail, self.y_tail = tails or (None, None)
        self.activity, self.low, self.row_terms = exact_row_sums(self.A, self.x, self.x_tail)
        self.high, self.primal_rounding = self.activity, rule.primal_rounding
        self.Q, self.least_curvature = rule.problem.Q, rule.least_curvature
        self.is_quadratic, self.has_valley = self.Q is not None, rule.spread_reach > 0
        if self.is_quadratic:
            sums = exact_row_sums(self.Q, self.x, self.x_tail)
            self.curved, self.curved_low, self.curved_terms = sums

    def table(self):
        """The fields of `EntryErrors`, in order."""
        fields = np.empty((6, self.limits.count))
        cdef double[:, ::1] field = fields
        cdef Limit limit
        cdef Errors errors
        cdef int k
        with nogil:
            for k in range(self.limits.count):
                limit = limit_of(self.limits, k)
                errors = self.errors_of(k, &limit)
                field[0, k], field[1, k] = errors.value, errors.excess
                field[2, k], field[3, k] = errors.dual_term, errors.bound
                field[4, k], field[5, k] = errors.sign, errors.cost
        return (*fields[:5], fields[5, :self.A.columns])

    def summary(self, Excuses excuses):
        """The fields of `Summary` by name."""
        cdef Summary total = Summary(0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0)
        cdef DoubleDouble primal = pair(0, 0), dual = pair(0, 0)
        cdef Limit limit
        cdef Errors errors
        cdef int k
        self.slopes = np.zeros((self.A.columns, 3))
        with nogil:
            for k in range(self.limits.count):
                limit = limit_of(self.limits, k)
                errors = self.errors_of(k, &limit)
                dual = _plus(dual, pair(errors.dual_term, 0))
                total.dual_size += fabs(errors.dual_term)
                if k < self.A.columns:
                    self.add_terms(k, &primal, &dual, &total)
                self.add_errors(k, &limit, &errors, &excuses, &total)
                self.add_doubt(k, &limit, &errors, &excuses, &total)
        total.far_doubt = self.far_doubt_within(self.limits.col_lower, self.limits.col_upper)
        total.objective, total.linear = _plus(primal, pair(self.offset, 0)).high, primal.high
        total.difference = fabs(_plus(primal, pair(-dual.high, -dual.low)).high)
        return total

    def far_doubt_within(self, const double[::1] lower, const double[::1] upper) -> float:
        """That of the last `summary`, if the optimum is known to lie in this box.

        Any number of columns may go to their limits, but only one valley is feared at a time.
        """
        cdef double slope, way, most, limited = 0, worst = 0
        cdef int j
        with nogil:
            for j in range(self.A.columns):
                slope = self.slopes[j, 0]
                if slope != 0:
                    way = self.x[j] - lower[j] if slope > 0 else upper[j] - self.x[j]
                    most = min(self.slopes[j, 1], fabs(slope * way))
                    if most <= self.slopes[j, 2]:
                        limited += most
                    else:
                        worst = max(worst, self.slopes[j, 2])
        return limited + worst

    cdef inline void add_terms(
        self, int j, DoubleDouble* primal, DoubleDouble* dual, Summary* total
    ) noexcept nogil:
        """Column j's share of the two objectives."""
        if self.x[j] == 0 or (self.limits.c[j] == 0 and not self.is_quadratic):
            return
        cdef DoubleDouble x = pair(self.x[j], 0 if self.x_tail is None else self.x_tail[j])
        cdef DoubleDouble term = times(pair(self.limits.c[j], 0), x)
        primal[0] = _plus(primal[0], term)
        total.primal_size += fabs(term.high)
        if self.is_quadratic:
            term = times(pair(self.curved[j] / 2, self.curved_low[j] / 2), x)
            primal[0] = _plus(primal[0], term)
            dual[0] = _plus(dual[0], pair(-term.high, -term.low))
            total.primal_size += fabs(term.high)
            total.dual_size += fabs(term.high)
            total.quadratic_size += self.curved_terms[j] * fabs(x.high)

    cdef inline void add_errors(
        self, int k, const Limit* limit, Errors* errors, const Excuses* excuses, Summary* total
    ) noexcept nogil:
        total.primal_error = _worse(total.primal_error, errors.bound)
        total.dual_error = _worse(_worse(total.dual_error, errors.sign), errors.cost)
        cdef double excused = excuses.violation * limit.telling_violation
        if k >= self.A.columns:
            excused = max(excused, DBL_EPSILON * fabs(errors.value))
        total.telling_violation = _worse(total.telling_violation, errors.excess - excused)

    cdef inline void add_doubt(
        self, int k, const Limit* limit, Errors* errors, const Excuses* excuses, Summary* total
    ) noexcept nogil:
        cdef double moved, way, size = fabs(errors.multiplier), residual = errors.residual
        cdef double slack = errors.terms if isinf(errors.slack) else errors.slack
        total.doubt += errors.unseen * errors.terms
        if size != 0:
            moved = min(errors.excess, excuses.violation_in_gap + PRIMAL_ROUNDING * errors.terms)
            total.excusable_gap += size * moved
            total.doubt += size * _positive_part(slack - moved)
            total.pressed_size += size * errors.terms
        if k >= self.A.columns or residual == size == 0:
            return
        # A residual that is smaller than the reduced cost only changes that.
        if residual < size and not isinf(errors.slack):
            total.doubt += residual * slack
            return
        cdef double cost = fabs(errors.reduced_cost)
        cdef double most = cost * fabs(errors.below if errors.reduced_cost > 0 else errors.above)
        if self.least_curvature is not None and self.least_curvature[k] > 0:
            most = min(most, cost * cost / (2 * self.least_curvature[k]))
        total.doubt += min(most, cost * errors.terms) if cost else 0
        if cost > excuses.cost * limit.cost_scale + EXTENDED_ROUNDING * errors.priced_terms:
            way = INFINITY
        elif cost > 2 * DBL_EPSILON * errors.cost_terms:
            way = max(self.longest_way(k, excuses.reach), self.way_by_spread(k, excuses))
        elif cost > 0:
            way = max(errors.terms * excuses.rounding_reach, self.way_by_spread(k, excuses))
        else:
            return
        self.slopes[k, 0] = errors.reduced_cost
        self.slopes[k, 1], self.slopes[k, 2] = most, cost * way

    cdef inline double way_by_spread(self, int j, const Excuses* excuses) noexcept nogil:
        """Until a valley beside a nearly constant column has moved the rows by their own size."""
        cdef const Columns* A = &self.A.raw
        cdef double largest = 0, value = self.limits.primal_unit
        cdef int p, length = A.start[j + 1] - A.start[j]
        if excuses.spread_reach == 0 or length == 0:
            return 0
        for p in range(A.start[j], A.start[j + 1]):
            largest, value = max(largest, fabs(A.value[p])), max(value, fabs(self.high[A.index[p]]))
        return excuses.spread_reach * length / self.A.rows * value / largest

    cdef inline double longest_way(self, int j, double reach) noexcept nogil:
        """By the column's density, and its value or else the least that its rows would notice."""
        cdef const Columns* A = &self.A.raw
        cdef int p, curved = 0
        if self.is_quadratic:
            curved = self.Q.raw.start[j + 1] - self.Q.raw.start[j]
        cdef double density = (A.start[j + 1] - A.start[j]) / max(self.A.rows, 1.0)
        cdef double largest = curved > 0 or density == 0
        for p in range(A.start[j], A.start[j + 1]):
            largest = max(largest, fabs(A.value[p]))
        density = max(density, curved / <double> self.A.columns)
        return max(reach * density, 1.0) * max(fabs(self.x[j]), self.limits.primal_unit / largest)

    cdef inline Errors errors_of(self, int k, const Limit* limit) noexcept nogil:
        cdef Errors errors
        cdef double low = 0
        cdef int i = k - self.A.columns
        if i < 0:
            errors.value, errors.terms, errors.multiplier = self.x[k], fabs(self.x[k]), self.z[k]
            low = 0 if self.x_tail is None else self.x_tail[k]
            self.add_residual(k, limit.cost_scale, &errors)
        else:
            errors.value, low, errors.terms = self.high[i], self.low[i], self.row_terms[i]
            errors.multiplier, errors.residual, errors.cost = self.y[i], 0, 0
            errors.reduced_cost = errors.cost_terms = errors.priced_terms = errors.unseen = 0
        cdef double bound = limit.lower if errors.multiplier > 0 else limit.upper
        errors.below = (limit.lower - errors.value) - low
        errors.above = (errors.value - limit.upper) + low
        errors.excess = _positive_part(errors.below) + _positive_part(errors.above)
        errors.slack = fabs(errors.below if errors.multiplier > 0 else errors.above)
        errors.dual_term = 0 if isinf(bound) else errors.multiplier * bound
        errors.bound = _share(
            errors.excess - self.primal_rounding * errors.terms,
            limit.lower_scale if errors.below > 0 else limit.upper_scale,
        )
        errors.sign = _share(fabs(errors.multiplier) if isinf(bound) else 0, limit.cost_scale)
        return errors

    cdef inline void add_residual(self, int j, double scale, Errors* errors) noexcept nogil:
        cdef const Columns* A = &self.A.raw
        cdef DoubleDouble left = pair(self.limits.c[j], 0)
        cdef double term, priced = 0, priced_terms = 0
        cdef double terms = fabs(left.high) + fabs(errors.multiplier)
        cdef int p
        if self.is_quadratic:
            left = minus(left, pair(-self.curved[j], -self.curved_low[j]))
            terms += self.curved_terms[j]
        for p in range(A.start[j], A.start[j + 1]):
            term = A.value[p] * self.y[A.index[p]]
            priced, priced_terms = priced + term, priced_terms + fabs(term)
        errors.cost_terms = terms = terms + priced_terms
        errors.priced_terms, errors.unseen = priced_terms, DBL_EPSILON / 2 * priced_terms
        errors.reduced_cost = (left.high - priced) + left.low
        # The sum needs no more digits if z can take up its rounding, or if both are slight.
        cdef bint is_taken_up = fabs(errors.multiplier) > DUAL_ROUNDING * terms
        cdef bint is_slight = fabs(errors.reduced_cost) <= 2 * errors.unseen
        is_slight &= errors.unseen <= DUAL_ROUNDING * scale and not self.has_valley
        if self.y_tail is not None or not (is_taken_up or is_slight):
            errors.reduced_cost, errors.unseen = self.less_priced(j, left).high, 0
        elif is_taken_up:
            errors.unseen = 0
        errors.residual = fabs(errors.reduced_cost - errors.multiplier)
        errors.cost = _share(errors.residual - DUAL_ROUNDING * terms, scale)

    cdef inline DoubleDouble less_priced(self, int j, DoubleDouble left) noexcept nogil:
        cdef DoubleDouble dual
        cdef int i, p
        for p in range(self.A.raw.start[j], self.A.raw.start[j + 1]):
            i = self.A.raw.index[p]
            dual = pair(self.y[i], 0 if self.y_tail is None else self.y_tail[i])
            left = minus(left, times(pair(self.A.raw.value[p], 0), dual))
        return left


cdef inline DoubleDouble _plus(DoubleDouble total, DoubleDouble term) noexcept nogil:
    if term.high == 0:
        return total
    if not isfinite(total.high + term.high):
        return pair(total.high + term.high, 0)
    return minus(total, pair(-term.high, -term.low))


cdef inline double _positive_part(double value) noexcept nogil:
    return 0 if value <= 0 else value


cdef inline double _share(double error, double scale) noexcept nogil:
    return 0 if error <= 0 else error / scale


cdef inline double _worse(double worst, double error) noexcept nogil:
    return worst if error <= worst else INFINITY if isnan(error) else error
