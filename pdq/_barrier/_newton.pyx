"""The vector work of an iteration, in fused passes.

Each finite bound k has a slack t[k] and a multiplier z[k], both positive. The conditions are

    Ax + Ry = b      sign·(x − bound) = t      c + Qx − Aᵀy = Σ sign·z      t·z = μ

and eliminating dt and dz from their Newton equations leaves the KKT system (10).
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY, fabs

from pdq._runtime._sweep cimport Body, Sweep
from pdq._runtime._team cimport Team
from pdq._runtime.pointers cimport floats
from pdq._core._sparse cimport Columns, Csc, column_dot

cdef enum:  # the totals of `measure`
    LINEAR, QUADRATIC, DUAL, COMPLEMENTARITY, PRIMAL_ERROR, DUAL_ERROR, INFEASIBILITY_GAP

cdef enum:  # the totals of `complete`
    PRIMAL_RATE, DUAL_RATE, PRIMAL_BLOCK, DUAL_BLOCK, T_DZ, Z_DT, DT_DZ

cdef enum:
    BLENDS = 4


cdef class Point:
    cdef readonly object x, y, t, z
    cdef double[::1] xs, ys, ts, zs

    def __init__(self, form):
        self.xs = self.x = np.zeros(len(form.c))
        self.ys = self.y = np.zeros(len(form.b))
        self.ts = self.t = np.zeros(len(form.bounds.sign))
        self.zs = self.z = np.zeros(len(form.bounds.sign))


@cython.final
cdef class Direction(Point):
    """A step, with the right-hand side of its t·z equations, and how far it may go.

    A full step shrinks slack `primal_block` by `primal_rate` times its size, and none faster;
    likewise for the multipliers. The steps are the longest, up to 1, that this allows.
    """

    cdef double[::1] tz_rhs
    cdef readonly double primal_rate, dual_rate, primal_step, dual_step, t_dz, z_dt, dt_dz
    cdef readonly int primal_block, dual_block

    def __init__(self, form):
        Point.__init__(self, form)
        self.tz_rhs = np.zeros(len(form.bounds.sign))


@cython.final
cdef class Measures:
    """`complementarity` is Σ t·z, and `infeasibility_gap` bounds what the residuals add to the gap.

    The errors are the residuals' largest entries.
    """

    cdef readonly double primal_objective, dual_objective, complementarity, mu
    cdef readonly double primal_error, dual_error, infeasibility_gap

    @property
    def gap_bound(self):
        """Unlike the difference of the objectives, this cannot be small by cancellation."""
        return self.complementarity + self.infeasibility_gap


@cython.final
cdef class Newton:
    """`measure` a point. Then, for each direction: `set_rhs`, solve (10), `complete`."""

    cdef readonly object curvature, w, r
    cdef Csc A, by_row
    cdef Sweep columns, column_entries, row_entries
    cdef const double[::1] b, c, Q, R, sign, bound
    cdef const int[::1] column, first_bound
    cdef double[::1] h, column_rhs, row_residual, cost_residual, bound_residual, t_inverse
    # The arguments of the pass in progress.
    cdef Point point, moved
    cdef Direction base, direction
    cdef double target, primal_step, dual_step, low, high, weight
    cdef double free_regularization

    def __init__(self, form, Team team):
        self.A, self.by_row = form.A, form.A.transposed()
        self.b, self.c, self.Q, self.R = form.b, form.c, form.quadratic, form.dual_regularization
        bounds = form.bounds
        self.column, self.sign, self.bound = bounds.column, bounds.sign, bounds.value
        cdef int n = self.A.columns, count = self.column.shape[0]
        first_bound = np.zeros(n + 1, np.int32)
        np.cumsum(np.bincount(bounds.column, minlength=n), out=first_bound[1:])
        self.first_bound, self.free_regularization = first_bound, 1
        self.h = self.curvature = np.empty(n)
        self.column_rhs = self.w = np.empty(n)
        self.row_residual = self.r = np.empty(self.A.rows)
        self.cost_residual = np.empty(n)
        self.bound_residual, self.t_inverse = np.empty(count), np.empty(count)
        self.columns = Sweep(team, n, first_bound)
        self.column_entries = Sweep(team, n, self.A.start)
        self.row_entries = Sweep(team, self.A.rows, self.by_row.start)

    def measure(self, Point point):
        """Make `point` current: find its residuals, and the `curvature` H_μ + Q of (10)."""
        cdef Sweep columns = self.column_entries, rows = self.row_entries
        cdef Measures measures = Measures.__new__(Measures)
        self.point = point
        with nogil:
            columns.run(<Body> _measure_columns, <void*> self)
            rows.run(<Body> _measure_rows, <void*> self)
        cdef double quadratic = columns.sum(QUADRATIC) + rows.sum(QUADRATIC)
        measures.primal_objective = columns.sum(LINEAR) + quadratic / 2
        measures.dual_objective = columns.sum(DUAL) + rows.sum(DUAL) - quadratic / 2
        measures.complementarity = columns.sum(COMPLEMENTARITY)
        measures.mu = measures.complementarity / max(self.column.shape[0], 1)
        measures.primal_error = max(columns.largest(PRIMAL_ERROR), rows.largest(PRIMAL_ERROR))
        measures.dual_error = columns.largest(DUAL_ERROR)
        measures.infeasibility_gap = (
            fabs(columns.sum(INFEASIBILITY_GAP)) + fabs(rows.sum(INFEASIBILITY_GAP))
        )
        self.free_regularization = min(measures.mu, 1.0)
        return measures

    def set_rhs(self, Direction direction, double target, Direction predictor, double weight):
        """Set `w` for t·z = `target`, allowing for `weight` times the predictor's dt·dz."""
        self.direction, self.target, self.base, self.weight = direction, target, predictor, weight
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
        direction.primal_rate = columns.largest(PRIMAL_RATE)
        direction.dual_rate = columns.largest(DUAL_RATE)
        direction.primal_step = 1 / max(direction.primal_rate, 1.0)
        direction.dual_step = 1 / max(direction.dual_rate, 1.0)
        direction.primal_block = <int> columns.beside_largest(PRIMAL_RATE, PRIMAL_BLOCK)
        direction.dual_block = <int> columns.beside_largest(DUAL_RATE, DUAL_BLOCK)
        direction.t_dz, direction.z_dt = columns.sum(T_DZ), columns.sum(Z_DT)
        direction.dt_dz = columns.sum(DT_DZ)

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
            _mix(base.ys, weight, direction.ys, 0, self.A.rows)
        self._note_blocks(direction)

    def move(self, Direction direction, double primal_step, double dual_step, Point moved):
        """Write to `moved` the point at those steps along the direction."""
        cdef int i
        self.direction, self.moved = direction, moved
        self.primal_step, self.dual_step = primal_step, dual_step
        with nogil:
            self.columns.run(<Body> _move, <void*> self)
            for i in range(self.A.rows):
                moved.ys[i] = self.point.ys[i] + dual_step * direction.ys[i]


cdef void _measure_columns(Newton self, int begin, int end, double* totals) noexcept nogil:
    cdef Columns A = self.A.raw
    cdef const double* y = floats(self.point.ys)
    cdef double x, t, z, residual
    cdef double linear = 0, quadratic = 0, dual = 0, worst = 0
    cdef double complementarity = 0, infeasibility_gap = 0
    cdef int j, k
    for j in range(begin, end):
        x = self.point.xs[j]
        self.cost_residual[j] = self.c[j] + self.Q[j] * x - column_dot(&A, j, y)
        self.h[j] = self.Q[j]
        if self.first_bound[j] == self.first_bound[j + 1]:
            # A free variable gets the curvature of a bound |x| away, as a proximal term.
            self.h[j] += self.free_regularization / max(1.0, x * x)
        linear += self.c[j] * x
        quadratic += self.Q[j] * x * x
    for k in range(self.first_bound[begin], self.first_bound[end]):
        j, t, z = self.column[k], self.point.ts[k], self.point.zs[k]
        residual = self.sign[k] * (self.point.xs[j] - self.bound[k]) - t
        # Beside a distant bound, what is left is the rounding of t.
        if fabs(residual) <= 1e-15 * t:
            residual = 0
        self.bound_residual[k], self.t_inverse[k] = residual, 1 / t
        self.cost_residual[j] -= self.sign[k] * z
        self.h[j] += z * self.t_inverse[k]
        dual += self.sign[k] * self.bound[k] * z
        complementarity += t * z
        infeasibility_gap += z * residual
        worst = max(worst, fabs(residual))
    totals[PRIMAL_ERROR], worst = worst, 0
    for j in range(begin, end):
        infeasibility_gap += self.cost_residual[j] * self.point.xs[j]
        worst = max(worst, fabs(self.cost_residual[j]))
    totals[LINEAR], totals[QUADRATIC], totals[DUAL] = linear, quadratic, dual
    totals[COMPLEMENTARITY], totals[INFEASIBILITY_GAP] = complementarity, infeasibility_gap
    totals[DUAL_ERROR] = worst


cdef void _measure_rows(Newton self, int begin, int end, double* totals) noexcept nogil:
    cdef Columns rows = self.by_row.raw
    cdef const double* x = floats(self.point.xs)
    cdef double y, residual, quadratic = 0, dual = 0, infeasibility_gap = 0, worst = 0
    cdef int i
    for i in range(begin, end):
        y = self.point.ys[i]
        residual = self.row_residual[i] = self.b[i] - column_dot(&rows, i, x) - self.R[i] * y
        quadratic += self.R[i] * y * y
        dual += self.b[i] * y
        infeasibility_gap += residual * y
        worst = max(worst, fabs(residual))
    totals[QUADRATIC], totals[DUAL] = quadratic, dual
    totals[PRIMAL_ERROR], totals[INFEASIBILITY_GAP] = worst, infeasibility_gap


cdef void _set_rhs(Newton self, int begin, int end, double* totals) noexcept nogil:
    cdef const double* t = floats(self.point.ts)
    cdef const double* z = floats(self.point.zs)
    cdef const double* dt = floats(self.base.ts)
    cdef const double* dz = floats(self.base.zs)
    cdef double* tz_rhs = floats(self.direction.tz_rhs)
    cdef double target = self.target, weight = self.weight
    cdef int k
    if weight == 0:
        for k in range(self.first_bound[begin], self.first_bound[end]):
            tz_rhs[k] = target - t[k] * z[k]
    else:
        for k in range(self.first_bound[begin], self.first_bound[end]):
            tz_rhs[k] = target - t[k] * z[k] - weight * dt[k] * dz[k]
    _fill_rhs(self, begin, end)


cdef void _set_centrality_rhs(Newton self, int begin, int end, double* totals) noexcept nogil:
    cdef const double* t = floats(self.point.ts)
    cdef const double* z = floats(self.point.zs)
    cdef const double* dt = floats(self.base.ts)
    cdef const double* dz = floats(self.base.zs)
    cdef const double* base_rhs = floats(self.base.tz_rhs)
    cdef double* tz_rhs = floats(self.direction.tz_rhs)
    cdef double primal = self.primal_step, dual = self.dual_step, low = self.low, high = self.high
    cdef double product
    cdef int k
    for k in range(self.first_bound[begin], self.first_bound[end]):
        product = (t[k] + primal * dt[k]) * (z[k] + dual * dz[k])
        tz_rhs[k] = base_rhs[k] + max(min(max(product, low), high) - product, -high)
    _fill_rhs(self, begin, end)


cdef void _restore_rhs(Newton self, int begin, int end, double* totals) noexcept nogil:
    _fill_rhs(self, begin, end)


cdef inline void _fill_rhs(Newton self, int begin, int end) noexcept nogil:
    cdef int j, k
    for j in range(begin, end):
        self.column_rhs[j] = -self.cost_residual[j]
    for k in range(self.first_bound[begin], self.first_bound[end]):
        self.column_rhs[self.column[k]] += self.sign[k] * self.t_inverse[k] * (
            self.direction.tz_rhs[k] - self.point.zs[k] * self.bound_residual[k]
        )


cdef void _complete(Newton self, int begin, int end, double* totals) noexcept nogil:
    cdef double t, z, dt, dz, primal_rate = 0, dual_rate = 0, t_dz = 0, z_dt = 0, dt_dz = 0
    cdef int k, primal_block = 0, dual_block = 0
    for k in range(self.first_bound[begin], self.first_bound[end]):
        t, z = self.point.ts[k], self.point.zs[k]
        dt = self.sign[k] * self.direction.xs[self.column[k]] + self.bound_residual[k]
        dz = (self.direction.tz_rhs[k] - z * dt) * self.t_inverse[k]
        self.direction.ts[k], self.direction.zs[k] = dt, dz
        if -dt > primal_rate * t:
            primal_rate, primal_block = -dt / t, k
        if -dz > dual_rate * z:
            dual_rate, dual_block = -dz / z, k
        t_dz += t * dz
        z_dt += z * dt
        dt_dz += dt * dz
    totals[PRIMAL_RATE], totals[PRIMAL_BLOCK] = primal_rate, primal_block
    totals[DUAL_RATE], totals[DUAL_BLOCK] = dual_rate, dual_block
    totals[T_DZ], totals[Z_DT], totals[DT_DZ] = t_dz, z_dt, dt_dz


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


cdef inline void _mix(
    const double[::1] base, double weight, double[::1] other, int begin, int end
) noexcept nogil:
    cdef int k
    for k in range(begin, end):
        other[k] = base[k] + weight * (other[k] - base[k])


cdef void _move(Newton self, int begin, int end, double* totals) noexcept nogil:
    cdef int first = self.first_bound[begin], last = self.first_bound[end]
    _step(self.point.xs, self.primal_step, self.direction.xs, self.moved.xs, begin, end)
    _step(self.point.ts, self.primal_step, self.direction.ts, self.moved.ts, first, last)
    _step(self.point.zs, self.dual_step, self.direction.zs, self.moved.zs, first, last)


cdef inline void _step(
    const double[::1] start, double step, const double[::1] change, double[::1] result,
    int begin, int end,
) noexcept nogil:
    cdef int k
    for k in range(begin, end):
        result[k] = start[k] + step * change[k]
