"""The vector work of an iteration, in fused passes.

Each finite bound k has a slack t[k] and a multiplier z[k], both positive. The conditions are

    Ax + Ry = b      sign·(x − bound) = t      c + Qx − Aᵀy = Σ sign·z      t·z = μ·weight

and eliminating dt and dz from their Newton equations leaves the KKT system (10).
"""

import numpy as np

from pdq._runtime.recycling import array_supply

cimport cython
from libc.math cimport INFINITY, fabs, sqrt

from pdq._runtime._sweep cimport Body, Sweep
from pdq._runtime._team cimport Team
from pdq._runtime.pointers cimport floats, indices
from pdq._core._sparse cimport Columns, Csc, column_dot
from pdq._core.double_double cimport DoubleDouble, minus, pair, times

cdef extern from "pdq/_barrier/bound_loops.h" nogil:
    enum: TRIAL_STEPS

    ctypedef struct Completion:
        double primal_rate, dual_rate, t_dz, z_dt, dt_dz

    void complete_bounds(
        int count, const double* t, const double* z, const double* inverse, const double* residual,
        const double* tz_rhs, double* dt, double* dz, Completion* totals,
    )
    double largest_size(int count, const double* values)
    double sum_squares(int count, const double* values)
    void sum_shortfalls(
        int count, const double* value, const double* change, const double* partner, double floor,
        const double* steps, double* shortfalls,
    )

# The rounding of so long a sum may exceed the last digit that the check asks of its residual.
cdef int LONG_COLUMN = 1000
# A free variable near zero may yet have to go this share of the largest x, or 1.
cdef double FREE_REACH = 0.1

cdef enum:  # the totals of `measure`
    PRIMAL, DUAL, COMPLEMENTARITY, PRIMAL_ERROR, DUAL_ERROR, PRIMAL_GAP, DUAL_GAP, CURVED

cdef enum:  # the totals of `complete`
    PRIMAL_RATE, DUAL_RATE, PRIMAL_BATCH, DUAL_BATCH, T_DZ, Z_DT, DT_DZ

cdef enum:
    BLENDS = 4
    BATCH = 128  # bounds that one loop hands to the next while they are in cache

TRIALS = TRIAL_STEPS


cdef class Point:
    cdef readonly object x, y, t, z
    cdef double[::1] xs, ys, ts, zs

    def __init__(self, form):
        self.xs = self.x = np.zeros(len(form.c))
        self.ys = self.y = np.zeros(len(form.b))
        self.ts = self.t = np.zeros(len(form.bounds.sign))
        self.zs = self.z = np.zeros(len(form.bounds.sign))

    @staticmethod
    cdef Point unfilled(tuple supplies):
        """Its arrays come from those of the columns, the rows and the bounds."""
        cdef Point point = Point.__new__(Point)
        point.xs = point.x = supplies[0]()
        point.ys = point.y = supplies[1]()
        point.ts = point.t = supplies[2]()
        point.zs = point.z = supplies[2]()
        return point


@cython.final
cdef class Direction(Point):
    """A step, with the right-hand side of its t·z equations, and how far it may go.

    A full step shrinks some slack by `primal_rate` times its size, and none faster; likewise for
    the multipliers. The steps are the longest, up to 1, that this allows.
    """

    cdef double[::1] tz_rhs
    cdef readonly double primal_rate, dual_rate, primal_step, dual_step, t_dz, z_dt, dt_dz
    cdef int primal_batch, dual_batch  # where those two are

    def __init__(self, form):
        Point.__init__(self, form)
        self.tz_rhs = np.zeros(len(form.bounds.sign))

    cpdef set_totals(
        self, double primal_rate, double dual_rate, double t_dz, double z_dt, double dt_dz
    ):
        self.primal_rate, self.primal_step = primal_rate, 1 / max(primal_rate, 1.0)
        self.dual_rate, self.dual_step = dual_rate, 1 / max(dual_rate, 1.0)
        self.t_dz, self.z_dt, self.dt_dz = t_dz, z_dt, dt_dz


@cython.final
cdef class Measures:
    """`complementarity` is Σ t·z. The residuals add `primal_gap` and `dual_gap` to it in the gap.

    The errors are the residuals' largest entries. `primal_error` covers the rows and the bounds.
    The rows' residual alone has `row_error`, the length `row_norm`, and adds `row_gap`.
    No scaling can foresee how large Qx becomes, so past 1 the `dual_error` is relative to that.
    `relative_gap` is the `gap_bound` over the `objective_size`, which is the lesser of the
    objective with its constant and without.
    """

    cdef readonly double primal_objective, dual_objective, complementarity, mu
    cdef readonly double primal_error, row_error, dual_error, primal_gap, dual_gap, relative_gap
    cdef readonly double objective_size, x_norm, y_norm, row_norm, row_gap

    @property
    def is_crossed(self):
        """Between feasible points the dual objective is never above the primal."""
        return self.dual_objective > self.primal_objective

    @property
    def is_diverging(self):
        """Whether it `is_crossed` by far."""
        cdef double primal = self.primal_objective, dual = self.dual_objective
        return dual - primal > max(1.0, min(fabs(primal), fabs(dual)))

    @property
    def infeasibility_gap(self):
        return fabs(self.primal_gap) + fabs(self.dual_gap)

    @property
    def gap_bound(self):
        """Unlike the difference of the objectives, this cannot be small by cancellation."""
        return self.complementarity + fabs(self.primal_gap) + fabs(self.dual_gap)


cdef _first_bounds(const int[::1] column, int columns):
    """Where each column's bounds begin, as the starts of a sparse matrix."""
    starts = np.zeros(columns + 1, np.int32)
    cdef int[::1] start = starts
    cdef int k
    for k in range(column.shape[0]):
        start[column[k] + 1] += 1
    for k in range(columns):
        start[k + 1] += start[k]
    return starts


@cython.final
cdef class Newton:
    """`measure` a point. Then, for each direction: `set_rhs`, solve (10), `complete`."""

    cdef readonly object curvature, w, r
    cdef Csc A, by_row, coupling
    cdef Sweep columns, rows, column_entries, row_entries
    cdef const double[::1] b, c, Q, R, sign, bound
    cdef const int[::1] column, first_bound
    cdef const double[::1] column_weights, bound_weights  # None where all are 1
    cdef double total_weight, objective_unit, offset
    cdef tuple supplies
    cdef double[::1] h, column_rhs, row_residual, cost_residual, bound_residual
    cdef double[::1] inverse  # each bound's sign over t
    # The arguments of the pass in progress.
    cdef Point point, moved, predictor
    cdef Direction base, direction
    cdef double target, primal_step, dual_step, low, high, weight
    cdef double primal_floor, dual_floor, free_regularization, free_reach
    cdef double trial_steps[TRIAL_STEPS]
    cdef bint is_quadratic, is_dual, is_exact

    def __init__(self, form, Team team):
        self.A, self.by_row = form.A, form.A.transposed()
        self.b, self.c, self.Q, self.R = form.b, form.c, form.quadratic, form.dual_regularization
        bounds = form.bounds
        self.column, self.sign, self.bound = bounds.column, bounds.sign, bounds.value
        self.column_weights, self.bound_weights = form.weights, form.bound_weights
        self.total_weight = form.total_weight
        self.objective_unit, self.offset = form.objective_unit, form.offset
        cdef int n = self.A.columns, count = self.column.shape[0]
        self.supplies = array_supply(n), array_supply(self.A.rows), array_supply(count)
        self.first_bound = first_bound = _first_bounds(self.column, n)
        self.free_regularization = self.free_reach = 1
        self.is_quadratic, self.coupling = np.count_nonzero(form.quadratic), form.coupling
        self.h = self.curvature = np.empty(n)
        self.column_rhs = self.w = np.empty(n)
        self.row_residual = self.r = np.empty(self.A.rows)
        self.cost_residual = np.empty(n)
        self.bound_residual, self.inverse = np.empty(count), np.empty(count)
        self.columns, self.rows = Sweep(team, n, first_bound), Sweep(team, self.A.rows)
        entries = self.A.start
        if self.coupling is not None:
            entries = np.add(entries, self.coupling.start, dtype=np.int64)
        self.column_entries = Sweep(team, n, entries)
        self.row_entries = Sweep(team, self.A.rows, self.by_row.start)

    def measure(self, Point point, bint is_exact=False):
        """Make `point` current: find its residuals, and the `curvature` H_μ + Q of (10).

        If it `is_exact`, the residuals of rows and long columns are free of their sums' rounding.
        """
        cdef Sweep columns = self.column_entries, rows = self.row_entries
        cdef Measures measures = Measures.__new__(Measures)
        self.point, self.is_exact = point, is_exact
        with nogil:
            columns.run(<Body> _measure_columns, <void*> self)
            rows.run(<Body> _measure_rows, <void*> self)
        measures.primal_objective = columns.sum(PRIMAL) + rows.sum(PRIMAL)
        measures.dual_objective = columns.sum(DUAL) + rows.sum(DUAL)
        measures.complementarity = columns.sum(COMPLEMENTARITY)
        measures.mu = measures.complementarity / self.total_weight
        measures.row_error = rows.largest(PRIMAL_ERROR)
        measures.primal_error = max(columns.largest(PRIMAL_ERROR), measures.row_error)
        measures.dual_error = columns.largest(DUAL_ERROR) / max(columns.largest(CURVED), 1.0)
        measures.row_norm, measures.row_gap = _norm(self.row_residual), rows.sum(PRIMAL_GAP)
        measures.primal_gap = columns.sum(PRIMAL_GAP) + measures.row_gap
        measures.dual_gap = columns.sum(DUAL_GAP)
        cdef double unit = self.objective_unit, linear = measures.primal_objective * unit
        cdef double size = max(min(fabs(linear + self.offset), fabs(linear)), min(unit, 1.0))
        measures.objective_size = size / unit
        measures.relative_gap = measures.gap_bound / measures.objective_size
        measures.x_norm, measures.y_norm = _norm(point.xs), _norm(point.ys)
        self.free_regularization = min(measures.mu, 1.0)
        return measures

    def residuals(self):
        """Of the costs, the rows and the bounds. A direction removes whatever these hold."""
        return self.cost_residual.base, self.r, self.bound_residual.base

    def set_rhs(self, Direction direction, double target, Point predictor, double weight):
        """Set `w` for t·z = `target`, allowing for `weight` times the predictor's dt·dz."""
        self.direction, self.predictor = direction, predictor
        self.target, self.weight = target, weight
        with nogil:
            self.columns.run(<Body> _set_rhs, <void*> self)

    def set_centrality_rhs(
        self, Direction direction, Direction base, double primal_step, double dual_step,
        double low, double high,
    ):
        """Set `w` as for `base`, and move each t·z at those steps along it into [low, high]."""
        self.direction, self.base, self.low, self.high = direction, base, low, high
        self.primal_step, self.dual_step = primal_step, dual_step
        with nogil:
            self.columns.run(<Body> _set_centrality_rhs, <void*> self)

    def restore_rhs(self, Direction direction):
        """Bring back the `w` that this direction was solved for."""
        self.direction = direction
        with nogil:
            self.columns.run(<Body> _restore_rhs, <void*> self)

    def complete(self, Direction direction):
        """Find dt and dz from dx, and what blocks them."""
        self.direction = direction
        with nogil:
            self.columns.run(<Body> _complete, <void*> self)
        self._note_blocks(direction)

    cdef _note_blocks(self, Direction direction):
        cdef Sweep columns = self.columns
        direction.set_totals(
            columns.largest(PRIMAL_RATE), columns.largest(DUAL_RATE),
            columns.sum(T_DZ), columns.sum(Z_DT), columns.sum(DT_DZ),
        )
        direction.primal_batch = <int> columns.beside_largest(PRIMAL_RATE, PRIMAL_BATCH)
        direction.dual_batch = <int> columns.beside_largest(DUAL_RATE, DUAL_BATCH)

    def blocking_products(self, Direction direction, double primal_step, double dual_step):
        """The blocking slack times its multiplier at the dual step, and the other way round.

        Each is over its weight.
        """
        cdef Point point = self.point
        if point.ts.shape[0] == 0:
            return 0.0, 0.0
        cdef int k = _blocker(point.ts, direction.ts, direction.primal_batch)
        cdef int other = _blocker(point.zs, direction.zs, direction.dual_batch)
        return (
            point.ts[k] * (point.zs[k] + dual_step * direction.zs[k]) / _weight_of(self, k),
            point.zs[other] * (point.ts[other] + primal_step * direction.ts[other])
            / _weight_of(self, other),
        )

    def shortfalls(self, Direction direction, bint is_dual, steps, double floor):
        """What it would add to Σ t·z to keep each t, or else z, above `floor` times itself.

        That is for each of the `TRIALS` steps.
        """
        self.direction, self.is_dual, self.trial_steps = direction, is_dual, steps
        self.low = floor
        with nogil:
            self.columns.run(<Body> _shortfalls, <void*> self)
        return [self.columns.sum(s) for s in range(TRIAL_STEPS)]

    def steps_between(self, Direction base, Direction direction):
        """(weight, primal step, dual step) for blends of `direction` with the rest from `base`."""
        cdef Sweep columns = self.columns
        self.base, self.direction = base, direction
        with nogil:
            columns.run(<Body> _blend_rates, <void*> self)
        return [
            (_weight(k), 1 / columns.largest(k), 1 / columns.largest(BLENDS + k))
            for k in range(BLENDS)
        ]

    def blend(self, Direction base, Direction direction, double weight):
        """Replace `direction` by that blend, which is as good a solution of (10) as the two are."""
        self.base, self.direction, self.weight = base, direction, weight
        with nogil:
            self.columns.run(<Body> _blend, <void*> self)
            self.rows.run(<Body> _blend_rows, <void*> self)
        self._note_blocks(direction)

    def moved_by(self, Direction direction, step):
        """The point at that `Step` along the direction."""
        self.direction, self.moved = direction, Point.unfilled(self.supplies)
        self.primal_step, self.dual_step, self.primal_floor, self.dual_floor = step
        with nogil:
            self.columns.run(<Body> _move, <void*> self)
            self.rows.run(<Body> _move_rows, <void*> self)
        self.free_reach = max(FREE_REACH * self.columns.largest(0), 1.0)
        return self.moved


cdef inline double _norm(const double[::1] values) noexcept nogil:
    return sqrt(sum_squares(values.shape[0], floats(values)))


cdef inline double _weight_of(Newton self, int k) noexcept nogil:
    return 1 if self.bound_weights is None else self.bound_weights[k]


cdef inline int _blocker(const double[::1] value, const double[::1] change, int first) noexcept:
    cdef int k, best = first
    for k in range(first + 1, min(first + BATCH, value.shape[0])):
        if change[k] * value[best] < change[best] * value[k]:
            best = k
    return best


cdef void _measure_columns(Newton self, int begin, int end, double* totals) noexcept nogil:
    cdef Columns A = self.A.raw
    cdef const double* xs = floats(self.point.xs)
    cdef const double* y = floats(self.point.ys)
    cdef const int* first_bound = &self.first_bound[0]
    cdef double* h = floats(self.h)
    cdef double* residuals = floats(self.cost_residual)
    cdef double x, curvature, curved, linear = 0, quadratic = 0, worst = 0, gap = 0
    cdef double most_curved = 0, weight
    cdef int j
    for j in range(begin, end):
        x, curvature = xs[j], self.Q[j] if self.is_quadratic else 0
        curved = curvature * x
        if self.coupling is not None:
            curved += column_dot(&self.coupling.raw, j, xs)
        if self.is_exact and A.start[j + 1] - A.start[j] >= LONG_COLUMN:
            residuals[j] = _exact_residual(self.c[j] + curved, &A, j, y)
        else:
            residuals[j] = self.c[j] + curved - column_dot(&A, j, y)
        h[j] = curvature
        if first_bound[j] == first_bound[j + 1] and curvature == 0:
            # A free variable gets the curvature of a bound |x| away, as a proximal term.
            weight = 1 if self.column_weights is None else self.column_weights[j]
            h[j] += self.free_regularization * weight / max(weight * self.free_reach**2, x * x)
        linear += self.c[j] * x
        quadratic += curved * x
        most_curved = max(most_curved, fabs(curved))
    _measure_bounds(self, first_bound[begin], first_bound[end], totals)
    for j in range(begin, end):
        gap += residuals[j] * xs[j]
        worst = max(worst, fabs(residuals[j]))
    totals[PRIMAL], totals[DUAL] = linear + quadratic / 2, totals[DUAL] - quadratic / 2
    totals[DUAL_ERROR], totals[DUAL_GAP], totals[CURVED] = worst, gap, most_curved


cdef inline void _measure_bounds(Newton self, int begin, int end, double* totals) noexcept nogil:
    cdef const double* xs = floats(self.point.xs)
    cdef const double* ts = floats(self.point.ts)
    cdef const double* zs = floats(self.point.zs)
    cdef double* h = floats(self.h)
    cdef double* cost_residual = floats(self.cost_residual)
    cdef double t, z, sign, residual, inverse
    cdef double dual = 0, worst = 0, complementarity = 0, gap = 0
    cdef int j, k
    for k in range(begin, end):
        j, t, z, sign = self.column[k], ts[k], zs[k], self.sign[k]
        residual, inverse = sign * (xs[j] - self.bound[k]) - t, 1 / t
        # Beside a distant bound, what is left is the rounding of t.
        residual *= not fabs(residual) <= 1e-15 * t
        self.bound_residual[k], self.inverse[k] = residual, sign * inverse
        cost_residual[j] -= sign * z
        h[j] += z * inverse
        dual += sign * self.bound[k] * z
        complementarity += t * z
        gap += z * residual
        worst = max(worst, fabs(residual))
    totals[PRIMAL_ERROR], totals[DUAL] = worst, dual
    totals[COMPLEMENTARITY], totals[PRIMAL_GAP] = complementarity, gap


cdef void _measure_rows(Newton self, int begin, int end, double* totals) noexcept nogil:
    cdef Columns rows = self.by_row.raw
    cdef const double* x = floats(self.point.xs)
    cdef double y, residual, quadratic = 0, dual = 0, gap = 0, worst = 0
    cdef int i
    for i in range(begin, end):
        y = self.point.ys[i]
        if self.is_exact:
            residual = _exact_residual(self.b[i], &rows, i, x)
        else:
            residual = self.b[i] - column_dot(&rows, i, x)
        residual = self.row_residual[i] = residual - self.R[i] * y
        quadratic += self.R[i] * y * y
        dual += self.b[i] * y
        gap -= residual * y
        worst = max(worst, fabs(residual))
    totals[PRIMAL], totals[DUAL] = quadratic / 2, dual - quadratic / 2
    totals[PRIMAL_ERROR], totals[PRIMAL_GAP] = worst, gap


cdef double _exact_residual(double b, const Columns* lines, int k, const double* x) noexcept nogil:
    cdef DoubleDouble left = pair(b, 0)
    cdef int p
    for p in range(lines.start[k], lines.start[k + 1]):
        left = minus(left, times(pair(lines.value[p], 0), pair(x[lines.index[p]], 0)))
    return left.high


cdef void _set_rhs(Newton self, int begin, int end, double* totals) noexcept nogil:
    cdef const double* t = floats(self.point.ts)
    cdef const double* z = floats(self.point.zs)
    cdef const double* dt = floats(self.predictor.ts)
    cdef const double* dz = floats(self.predictor.zs)
    cdef double* tz_rhs = floats(self.direction.tz_rhs)
    cdef double target = self.target, weight = self.weight
    cdef const double* shares = NULL if self.bound_weights is None else floats(self.bound_weights)
    cdef int k
    if weight == 0:
        for k in range(self.first_bound[begin], self.first_bound[end]):
            tz_rhs[k] = (target * shares[k] if shares else target) - t[k] * z[k]
    else:
        for k in range(self.first_bound[begin], self.first_bound[end]):
            tz_rhs[k] = (
                (target * shares[k] if shares else target) - t[k] * z[k] - weight * dt[k] * dz[k]
            )
    _fill_rhs(self, begin, end)


cdef void _set_centrality_rhs(Newton self, int begin, int end, double* totals) noexcept nogil:
    cdef const double* t = floats(self.point.ts)
    cdef const double* z = floats(self.point.zs)
    cdef const double* dt = floats(self.base.ts)
    cdef const double* dz = floats(self.base.zs)
    cdef const double* base_rhs = floats(self.base.tz_rhs)
    cdef double* tz_rhs = floats(self.direction.tz_rhs)
    cdef double primal = self.primal_step, dual = self.dual_step, low = self.low, high = self.high
    cdef const double* shares = NULL if self.bound_weights is None else floats(self.bound_weights)
    cdef double product
    cdef int k
    for k in range(self.first_bound[begin], self.first_bound[end]):
        if shares:
            low, high = self.low * shares[k], self.high * shares[k]
        product = (t[k] + primal * dt[k]) * (z[k] + dual * dz[k])
        tz_rhs[k] = base_rhs[k] + max(min(max(product, low), high) - product, -high)
    _fill_rhs(self, begin, end)


cdef void _restore_rhs(Newton self, int begin, int end, double* totals) noexcept nogil:
    _fill_rhs(self, begin, end)


cdef inline void _fill_rhs(Newton self, int begin, int end) noexcept nogil:
    cdef const double* cost_residual = floats(self.cost_residual)
    cdef const double* tz_rhs = floats(self.direction.tz_rhs)
    cdef const double* z = floats(self.point.zs)
    cdef const double* residual = floats(self.bound_residual)
    cdef const double* inverse = floats(self.inverse)
    cdef const int* column = indices(self.column)
    cdef double* w = floats(self.column_rhs)
    cdef int j, k
    for j in range(begin, end):
        w[j] = -cost_residual[j]
    for k in range(self.first_bound[begin], self.first_bound[end]):
        w[column[k]] += inverse[k] * (tz_rhs[k] - z[k] * residual[k])


cdef void _complete(Newton self, int begin, int end, double* totals) noexcept nogil:
    cdef const double* dx = floats(self.direction.xs)
    cdef const int* column = indices(self.column)
    cdef double* dt = floats(self.direction.ts)
    cdef Completion found = Completion(0, 0, 0, 0, 0)
    cdef int k, count, first = self.first_bound[begin], last = self.first_bound[end]
    while first < last:
        count = min(<int> BATCH, last - first)
        for k in range(first, first + count):
            dt[k] = dx[column[k]]
        complete_bounds(
            count, &self.point.ts[first], &self.point.zs[first], &self.inverse[first],
            &self.bound_residual[first], &self.direction.tz_rhs[first], dt + first,
            &self.direction.zs[first], &found,
        )
        if found.primal_rate > totals[PRIMAL_RATE]:
            totals[PRIMAL_RATE], totals[PRIMAL_BATCH] = found.primal_rate, first
        if found.dual_rate > totals[DUAL_RATE]:
            totals[DUAL_RATE], totals[DUAL_BATCH] = found.dual_rate, first
        first += count
    totals[T_DZ], totals[Z_DT], totals[DT_DZ] = found.t_dz, found.z_dt, found.dt_dz


cdef void _shortfalls(Newton self, int begin, int end, double* totals) noexcept nogil:
    cdef int first = self.first_bound[begin], count = self.first_bound[end] - first
    cdef const double* t = floats(self.point.ts) + first
    cdef const double* z = floats(self.point.zs) + first
    cdef const double* change = floats(self.direction.zs if self.is_dual else self.direction.ts)
    sum_shortfalls(
        count, z if self.is_dual else t, change + first, t if self.is_dual else z, self.low,
        self.trial_steps, totals,
    )


cdef inline double _weight(int k) noexcept nogil:
    return 1 - (k + 1.0) / (BLENDS + 1)


cdef void _blend_rates(Newton self, int begin, int end, double* totals) noexcept nogil:
    cdef int first = self.first_bound[begin], last = self.first_bound[end]
    _rates(self.point.ts, self.base.ts, self.direction.ts, first, last, totals)
    _rates(self.point.zs, self.base.zs, self.direction.zs, first, last, totals + BLENDS)


cdef inline void _rates(
    const double[::1] value, const double[::1] base, const double[::1] change, int begin, int end,
    double* rates,
) noexcept nogil:
    cdef int k, b
    cdef double least = 1
    for b in range(BLENDS):
        rates[b] = 1
    for k in range(begin, end):
        if -min(base[k], change[k]) > least * value[k]:
            least = INFINITY
            for b in range(BLENDS):
                rates[b] = max(rates[b], (_weight(b) * (base[k] - change[k]) - base[k]) / value[k])
                least = min(least, rates[b])


cdef void _blend(Newton self, int begin, int end, double* totals) noexcept nogil:
    cdef int first = self.first_bound[begin], last = self.first_bound[end]
    _mix(self.base.xs, self.weight, self.direction.xs, begin, end)
    _mix(self.base.tz_rhs, self.weight, self.direction.tz_rhs, first, last)
    _complete(self, begin, end, totals)


cdef void _blend_rows(Newton self, int begin, int end, double* totals) noexcept nogil:
    _mix(self.base.ys, self.weight, self.direction.ys, begin, end)


cdef inline void _mix(
    const double[::1] base, double weight, double[::1] other, int begin, int end
) noexcept nogil:
    cdef int k
    for k in range(begin, end):
        other[k] = base[k] + weight * (other[k] - base[k])


cdef void _move(Newton self, int begin, int end, double* totals) noexcept nogil:
    cdef int first = self.first_bound[begin], last = self.first_bound[end]
    cdef double primal = self.primal_step, dual = self.dual_step
    _step(self.point.xs, primal, self.direction.xs, self.moved.xs, begin, end)
    totals[0] = largest_size(end - begin, floats(self.moved.xs) + begin)
    cdef double t_floor = self.primal_floor, z_floor = self.dual_floor
    _step_above(t_floor, self.point.ts, primal, self.direction.ts, self.moved.ts, first, last)
    _step_above(z_floor, self.point.zs, dual, self.direction.zs, self.moved.zs, first, last)


cdef void _move_rows(Newton self, int begin, int end, double* totals) noexcept nogil:
    _step(self.point.ys, self.dual_step, self.direction.ys, self.moved.ys, begin, end)


cdef inline void _step(
    const double[::1] start, double step, const double[::1] change, double[::1] result,
    int begin, int end,
) noexcept nogil:
    cdef int k
    for k in range(begin, end):
        result[k] = start[k] + step * change[k]


cdef inline void _step_above(
    double floor, const double[::1] start, double step, const double[::1] change,
    double[::1] result, int begin, int end,
) noexcept nogil:
    cdef int k
    cdef double moved
    for k in range(begin, end):
        moved = start[k] + step * change[k]
        result[k] = floor * start[k] if moved < floor * start[k] else moved
