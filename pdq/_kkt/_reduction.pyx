"""Carries vectors between the full system (10) and the reduced system (13).

    H·dx − Aᵀ·dy = w        becomes        K_r·[dy; dx_d] = [r − A_s·H_s⁻¹·w_s; −w_d]
    A·dx +  G·dy = r                       dx_s = H_s⁻¹·(w_s + A_sᵀ·dy)

In a QP the first equation also has C·dx, for a coupling C between dense columns.
The sparse columns' equations hold by construction, so the residual of (10) lies in the rows and
the dense columns, and is itself a right-hand side for K_r.
"""

import numpy as np

cimport cython
from libc.math cimport fabs, sqrt

from pdq._runtime._sweep cimport Body, Sweep
from pdq._runtime._team cimport Team
from pdq._runtime.pointers cimport floats
from pdq._core._sparse cimport Columns, Csc, column_dot


@cython.final
cdef class Reduction:
    """After `set_diagonals`, a solve is `reduce`, solving in `reduced`, and `expand`."""

    cdef readonly object H, G, inverse, reduced
    cdef Csc A, by_row, coupling
    cdef Sweep columns, rows, column_entries, row_entries, dense_entries
    cdef const int[::1] dense_columns
    cdef double[::1] h, g, h_inverse, vector
    cdef const double[::1] w, r, curvature, dual_regularization
    cdef double[::1] dx, dy
    cdef double[::1] priced
    cdef const double* factor
    cdef double* product
    cdef double gamma, delta
    cdef readonly double dx_size, dy_size  # largest entries
    cdef public double column_weight  # of the dense columns' residuals, beside the rows'

    def __init__(self, Csc A, dense_columns, Team team, Csc coupling=None):
        self.coupling, self.column_weight = coupling, 1
        self.A, self.by_row, self.dense_columns = A, A.transposed(), dense_columns
        self.h = self.H = np.empty(A.columns)
        self.g = self.G = np.empty(A.rows)
        self.h[:] = 1
        self.g[:] = 1
        self.h_inverse = self.inverse = np.empty(A.columns)
        self.vector = self.reduced = np.empty(A.rows + len(dense_columns))
        self.priced = None
        self.columns, self.rows = Sweep(team, A.columns), Sweep(team, A.rows)
        self.column_entries = Sweep(team, A.columns, A.start)
        self.row_entries = Sweep(team, A.rows, self.by_row.start)
        dense_work = None
        if len(dense_columns):
            lengths = A.lengths() if coupling is None else A.lengths() + coupling.lengths()
            dense_work = np.zeros(len(dense_columns) + 1, np.int64)
            np.add.accumulate(lengths[dense_columns], dtype=np.int64, out=dense_work[1:])
        self.dense_entries = Sweep(team, len(dense_columns), dense_work)

    def set_diagonals(self, curvature, dual_regularization, double gamma, double delta):
        """Add γ² to get H, and δ² to get G. `inverse` is 1/H, but 0 on dense columns."""
        cdef int d
        self.curvature, self.dual_regularization = curvature, dual_regularization
        self.gamma, self.delta = gamma, delta
        with nogil:
            self.rows.run(<Body> _regularize_rows, <void*> self)
            self.columns.run(<Body> _invert, <void*> self)
            for d in range(self.dense_columns.shape[0]):
                self.h_inverse[self.dense_columns[d]] = 0

    def reduce(self, w, r, dx, dy):
        """Begin a solve for (dx, dy). Return the norm of the right-hand side of K₁ in (11)."""
        cdef int d
        cdef double dense_squares = 0, entry
        self.w, self.r, self.dx, self.dy = w, r, dx, dy
        with nogil:
            self.columns.run(<Body> _weigh, <void*> self)
            self.row_entries.run(<Body> _reduce_rows, <void*> self)
            for d in range(self.dense_columns.shape[0]):
                entry = self.vector[self.A.rows + d] = -self.w[self.dense_columns[d]]
                dense_squares += entry * entry / max(self.h[self.dense_columns[d]], 1.0)
        return sqrt(self.columns.sum(0) + self.row_entries.sum(0) + dense_squares)

    def resume(self, w, r, dx, dy):
        """Go on with a solve that has been expanded."""
        self.w, self.r, self.dx, self.dy = w, r, dx, dy

    def expand(self):
        """Add the solution in `reduced` to (dx, dy)."""
        cdef int i, m = self.A.rows
        cdef double dx_size
        with nogil:
            self.column_entries.run(<Body> _expand_columns, <void*> self)
            dx_size = self.column_entries.largest(0)
            self.rows.run(<Body> _expand_rows, <void*> self)
            for i in range(self.dense_columns.shape[0]):
                self.dx[self.dense_columns[i]] += self.vector[m + i]
                dx_size = max(dx_size, fabs(self.dx[self.dense_columns[i]]))
        self.dx_size, self.dy_size = dx_size, self.rows.largest(0)

    def normal_product(self, const double[::1] y):
        """(A_s·H_s⁻¹·A_sᵀ + G)·y."""
        product = np.empty(self.A.rows)
        if self.priced is None:
            self.priced = np.empty(self.A.columns)
        self.factor, self.product = floats(y), floats(product)
        with nogil:
            self.column_entries.run(<Body> _price, <void*> self)
            self.row_entries.run(<Body> _multiply_rows, <void*> self)
        return product

    def weights(self):
        """The scales that take a residual in `reduced` to K₁."""
        weights = np.ones(self.vector.shape[0])
        cdef double[::1] weight = weights
        cdef double scale
        cdef int d
        for d in range(self.dense_columns.shape[0]):
            scale = sqrt(max(self.h[self.dense_columns[d]], 1.0))
            weight[self.A.rows + d] = self.column_weight / scale
        return weights

    def residual(self):
        """Put the residual in `reduced`. Return its norm in K₁, which is NaN after a breakdown."""
        with nogil:
            self.row_entries.run(<Body> _row_residual, <void*> self)
            self.dense_entries.run(<Body> _dense_residual, <void*> self)
        return sqrt(self.row_entries.sum(0) + self.column_weight**2 * self.dense_entries.sum(0))


cdef void _regularize_rows(Reduction self, int begin, int end, double* totals) noexcept nogil:
    cdef int i
    for i in range(begin, end):
        self.g[i] = self.dual_regularization[i] + self.delta * self.delta


cdef void _invert(Reduction self, int begin, int end, double* totals) noexcept nogil:
    cdef int j
    for j in range(begin, end):
        self.h[j] = self.curvature[j] + self.gamma * self.gamma
        self.h_inverse[j] = 1 / self.h[j]


cdef void _weigh(Reduction self, int begin, int end, double* totals) noexcept nogil:
    cdef int j
    cdef double squares = 0
    for j in range(begin, end):
        self.dx[j] = self.w[j] * self.h_inverse[j]
        squares += self.w[j] * self.w[j] * min(self.h_inverse[j], 1.0)
    totals[0] = squares


cdef void _reduce_rows(Reduction self, int begin, int end, double* totals) noexcept nogil:
    cdef Columns rows = self.by_row.raw
    cdef const double* dx = floats(self.dx)
    cdef double squares = 0
    cdef int i
    for i in range(begin, end):
        self.vector[i] = self.r[i] - column_dot(&rows, i, dx)
        self.dy[i] = 0
        squares += self.r[i] * self.r[i]
    totals[0] = squares


cdef void _expand_columns(Reduction self, int begin, int end, double* totals) noexcept nogil:
    cdef Columns A = self.A.raw
    cdef const double* dy = floats(self.vector)
    cdef double largest = 0
    cdef int j
    for j in range(begin, end):
        if self.h_inverse[j] != 0:
            self.dx[j] += self.h_inverse[j] * column_dot(&A, j, dy)
            largest = max(largest, fabs(self.dx[j]))
    totals[0] = largest


cdef void _expand_rows(Reduction self, int begin, int end, double* totals) noexcept nogil:
    cdef double largest = 0
    cdef int i
    for i in range(begin, end):
        self.dy[i] += self.vector[i]
        largest = max(largest, fabs(self.dy[i]))
    totals[0] = largest


cdef void _row_residual(Reduction self, int begin, int end, double* totals) noexcept nogil:
    cdef Columns rows = self.by_row.raw
    cdef const double* dx = floats(self.dx)
    cdef double error, squares = 0
    cdef int i
    for i in range(begin, end):
        error = self.vector[i] = self.r[i] - column_dot(&rows, i, dx) - self.g[i] * self.dy[i]
        squares += error * error
    totals[0] = squares


cdef void _dense_residual(Reduction self, int begin, int end, double* totals) noexcept nogil:
    cdef Columns A = self.A.raw
    cdef const double* dy = floats(self.dy)
    cdef double error, squares = 0
    cdef int d, j
    for d in range(begin, end):
        j = self.dense_columns[d]
        error = self.h[j] * self.dx[j] - column_dot(&A, j, dy) - self.w[j]
        if self.coupling is not None:
            error += column_dot(&self.coupling.raw, j, floats(self.dx))
        self.vector[self.A.rows + d] = error
        squares += error * error / max(self.h[j], 1.0)
    totals[0] = squares


cdef void _price(Reduction self, int begin, int end, double* totals) noexcept nogil:
    cdef Columns A = self.A.raw
    cdef int j
    for j in range(begin, end):
        self.priced[j] = self.h_inverse[j] * column_dot(&A, j, self.factor)


cdef void _multiply_rows(Reduction self, int begin, int end, double* totals) noexcept nogil:
    cdef Columns rows = self.by_row.raw
    cdef const double* priced = floats(self.priced)
    cdef int i
    for i in range(begin, end):
        self.product[i] = column_dot(&rows, i, priced) + self.g[i] * self.factor[i]
