"""The left-looking supernodal LDLᵀ of a quasi-definite matrix.

Each panel takes its updates in a fixed order, so the bits do not depend on the threads.
"""

import numpy as np

from libc.math cimport fabs
from libc.string cimport memset
from scipy.linalg.cython_blas cimport dgemm

from pdq._ldl.symbolic._panels cimport Panel, Update
from pdq._ldl.simd cimport add_runs, scale_columns, scale_vector, subtract_product
from pdq._runtime.platform cimport atomic_increment, atomic_publish, atomic_read, wait_turn
from pdq._runtime.pointers cimport floats
from pdq._core._sparse cimport Csc

cdef enum:
    NARROW = 4  # a source this narrow is multiplied and scattered in one loop
    LEAF_WIDTH = 8  # a block this narrow is factored column by column
    SMALL_PRODUCT = 400  # multiplications below which a dgemm call costs more than it saves
    ROWS_PER_PRODUCT = 512  # keeps a product in cache until it has been scattered
    LONG_RUN = 8  # consecutive rows that repay a vector loop
    ENTRIES_PER_POLL = 20000

# A pivot below this share of what was summed into it is rounding noise.
cdef double NOISE = 1e-15
# Its replacement is this many times that sum, so that the noise does not spread through L.
cdef double REPLACEMENT = 1e-8

cdef struct Workspace:
    int* local_row  # of each row of the matrix, in the target panel
    int* target_row  # of each row of the current source
    double* diagonal  # the magnitude of what is summed into each of the target's pivots
    double* scaled  # rows of a source, times D
    double* product


cdef class PanelFactor:
    """Tasks are ranges of panels; every panel's sources lie in its own task or an earlier one."""

    def __init__(self, Panels panels, Csc upper, position, sign, tasks, team, stopper):
        self.panels, self.sign, self.team, self.stopper = panels, sign, team, stopper
        self.is_indefinite = sign.min(initial=1) < 0 < sign.max(initial=-1)
        self.entry_start, self.entry, self.place = panels.locate(upper, position)
        self.task_begin, self.task_end = tasks
        self.L, self.D = np.empty(panels.stored), np.empty(panels.size)
        self.finished_in = np.zeros(panels.count, np.int64)
        self.integer_space = np.empty((team.size, panels.size + panels.tallest + 1), np.int32)
        self.float_space = np.empty(
            (team.size, panels.widest * (1 + panels.widest + ROWS_PER_PRODUCT) + 1)
        )

    def factor(self, const double[::1] values, double pivot_shift):
        """Factor the matrix with these upper-triangle values. Return the pivots replaced."""
        self.matrix, self.pivot_shift, self.replaced = floats(values), pivot_shift, 0
        self.round += 1
        with nogil:
            self.team.run(_factor_task, <void*> self, self.task_begin.shape[0])
        self.stopper.check()
        return self.replaced


cdef void _factor_task(void* context, int task, int worker) noexcept nogil:
    _factor_range(<PanelFactor> context, task, worker)


cdef void _factor_range(PanelFactor self, int task, int worker) noexcept nogil:
    cdef Workspace space
    cdef Panel* panel
    cdef int s, begin = self.task_begin[task]
    cdef int64_t u, since_poll = ENTRIES_PER_POLL
    space.local_row = &self.integer_space[worker, 0]
    space.target_row = space.local_row + self.panels.size
    space.diagonal = &self.float_space[worker, 0]
    space.scaled = space.diagonal + self.panels.widest
    space.product = space.scaled + self.panels.widest * self.panels.widest
    for s in range(begin, self.task_end[task]):
        panel = &self.panels.panel[s]
        since_poll += panel.height * panel.width
        if since_poll >= ENTRIES_PER_POLL:
            since_poll = 0
            if _must_stop(self, worker):
                return
        _load(self, s, &space)
        for u in range(self.panels.update_start[s], self.panels.update_start[s + 1]):
            if self.panels.update[u].source < begin:
                if not _await(self, self.panels.update[u].source, worker):
                    return
            _apply_update(self, &self.panels.update[u], panel, &space)
        _factor_block(self, panel, 0, panel.width, &space)
        atomic_publish(&self.finished_in[s], self.round)


cdef inline bint _must_stop(PanelFactor self, int worker) noexcept nogil:
    return self.stopper.poll() if worker == 0 else self.stopper.has_stopped()


cdef inline bint _await(PanelFactor self, int source, int worker) noexcept nogil:
    cdef int64_t turns = 0
    while atomic_read(&self.finished_in[source]) != self.round:
        if _must_stop(self, worker):
            return False
        turns += 100  # reading the clock makes this a long turn
        wait_turn(turns)
    return True


cdef inline void _load(PanelFactor self, int s, Workspace* space) noexcept nogil:
    """Fill a panel with the matrix's entries, and note where its rows are."""
    cdef Panel* panel = &self.panels.panel[s]
    cdef double* block = &self.L[panel.values]
    cdef const int* rows = &self.panels.row[panel.rows]
    cdef int i, p
    if self.entry_start[s + 1] - self.entry_start[s] < panel.height * panel.width:
        memset(block, 0, sizeof(double) * panel.height * panel.width)
    for p in range(self.entry_start[s], self.entry_start[s + 1]):
        block[self.place[p]] = self.matrix[self.entry[p]]
    for i in range(panel.width):
        space.diagonal[i] = fabs(block[i * panel.height + i])
    if self.panels.update_start[s] < self.panels.update_start[s + 1]:
        for i in range(panel.height):
            space.local_row[rows[i]] = i


cdef inline void _apply_update(
    PanelFactor self, const Update* update, const Panel* target, Workspace* space
) noexcept nogil:
    """target −= S·D·Tᵀ: S is the source from row `begin` down, T its rows up to `end`."""
    cdef const Panel* source = &self.panels.panel[update.source]
    cdef const int* rows = &self.panels.row[source.rows + update.begin]
    cdef const double* S = &self.L[source.values + update.begin]
    cdef const double* D = &self.D[source.first]
    cdef double* block = &self.L[target.values]
    cdef int* to = space.target_row
    cdef int i, m = source.height - update.begin, n = update.end - update.begin, k = source.width
    for i in range(m):
        to[i] = space.local_row[rows[i]]
    if self.is_indefinite:
        _note_growth(self, source, S, n, to, space)
    if k <= NARROW and (n < 8 or k < 3):
        _scatter_narrow(m, n, k, S, source.height, D, to, block, target.height)
        return
    scale_columns(n, k, S, source.height, D, space.scaled)
    if to[m - 1] - to[0] == m - 1:
        block += to[0] * (target.height + 1)
        _multiply(m, n, k, S, source.height, space.scaled, 1, block, target.height)
    else:
        _scatter_wide(m, n, k, S, source.height, space, block, target.height)


cdef inline void _note_growth(
    PanelFactor self, const Panel* source, const double* S, int n, const int* to, Workspace* space
) noexcept nogil:
    """Pivots of the other sign make a diagonal grow, and its rounding with it."""
    cdef int i, j
    cdef double size
    for j in range(source.width):
        size = fabs(self.D[source.first + j])
        for i in range(n):
            space.diagonal[to[i]] += size * S[i] * S[i]
        S += source.height


cdef inline void _scatter_narrow(
    int m, int n, int k, const double* S, Py_ssize_t stride, const double* D, const int* to,
    double* block, Py_ssize_t height,
) noexcept nogil:
    cdef int i, j
    cdef double* column
    cdef double a, b, c, d
    cdef const double* second = S + stride
    cdef const double* third = S + 2 * stride
    cdef const double* fourth = S + (k - 1) * stride
    for j in range(n):
        column, a = block + to[j] * height, S[j] * D[0]
        if k == 1:
            for i in range(j, m):
                column[to[i]] -= a * S[i]
        elif k == 2:
            b = second[j] * D[1]
            for i in range(j, m):
                column[to[i]] -= a * S[i] + b * second[i]
        else:
            b, c, d = second[j] * D[1], third[j] * D[2], fourth[j] * D[3] if k == 4 else 0
            for i in range(j, m):
                column[to[i]] -= (a * S[i] + b * second[i]) + (c * third[i] + d * fourth[i])


cdef void _scatter_wide(
    int m, int n, int k, const double* S, int stride, Workspace* space, double* block,
    Py_ssize_t height,
) noexcept nogil:
    cdef int i, j, rows, runs, done = 0
    cdef int run_start[ROWS_PER_PRODUCT + 1]
    cdef const int* to
    cdef const double* product
    cdef double* column
    while done < m:
        rows, to = min(m - done, <int> ROWS_PER_PRODUCT), space.target_row + done
        _multiply(rows, n, k, S + done, stride, space.scaled, 0, space.product, rows)
        runs = _find_runs(to, rows, run_start)
        for j in range(n):
            column, product = block + space.target_row[j] * height, space.product + j * rows
            if runs * LONG_RUN <= rows:
                add_runs(runs, run_start, to, product, column)
            else:
                for i in range(max(0, j - done), rows):
                    column[to[i]] += product[i]
        done += rows


cdef inline int _find_runs(const int* to, int rows, int* run_start) noexcept nogil:
    """Split the rows where their targets stop being consecutive. Return the number of runs."""
    cdef int i, runs = 1
    run_start[0] = 0
    for i in range(1, rows):
        run_start[runs] = i
        runs += to[i] != to[i - 1] + 1
    run_start[runs] = rows
    return runs


cdef inline void _multiply(
    int m, int n, int k, const double* A, int stride, const double* B, double keep, double* C,
    int height,
) noexcept nogil:
    """C = keep·C − A·Bᵀ, with `keep` 0 or 1, for A of m × k and a packed B of n × k."""
    cdef double minus_one = -1
    if n == 1 and m * k < 8 * SMALL_PRODUCT:
        if not keep:
            memset(C, 0, sizeof(double) * m)
        subtract_product(m, k, A, stride, B, C)
        return
    dgemm(
        "N", "T", &m, &n, &k, &minus_one, <double*> A, &stride, <double*> B, &n, &keep, C, &height
    )


cdef void _factor_block(
    PanelFactor self, const Panel* panel, int begin, int end, Workspace* space
) noexcept nogil:
    """Factor the panel's columns from `begin` to `end`, by halves so that dgemm does the work."""
    cdef int height = panel.height, j, middle
    cdef double* block = &self.L[panel.values]
    if end - begin <= LEAF_WIDTH:
        for j in range(begin, end):
            _factor_column(self, panel, begin, j, space)
        return
    middle = begin + (end - begin + LEAF_WIDTH) // (2 * LEAF_WIDTH) * LEAF_WIDTH
    _factor_block(self, panel, begin, middle, space)
    cdef const double* left = block + begin * height + middle
    scale_columns(
        end - middle, middle - begin, left, height, &self.D[panel.first + begin], space.scaled
    )
    _multiply(
        height - middle, end - middle, middle - begin, left, height, space.scaled, 1,
        block + middle * (height + 1), height,
    )
    _factor_block(self, panel, middle, end, space)


cdef inline void _factor_column(
    PanelFactor self, const Panel* panel, int begin, int j, Workspace* space
) noexcept nogil:
    """Finish column j, which lacks only the updates from columns `begin` to j − 1."""
    cdef int i, height = panel.height, below = height - j - 1
    cdef double* column = &self.L[panel.values + j * (height + 1)]
    cdef const double* left = column - (j - begin) * height
    if j > begin:
        for i in range(j - begin):
            space.scaled[i] = left[i * height] * self.D[panel.first + begin + i]
        subtract_product(below + 1, j - begin, left, height, space.scaled, column)
    if self.is_indefinite:
        left = column - j * height
        for i in range(j):
            space.diagonal[j] += fabs(self.D[panel.first + i]) * left[i * height] ** 2
    cdef double sign = self.sign[panel.first + j]
    cdef double pivot = column[0] + sign * self.pivot_shift * space.diagonal[j]
    if not sign * pivot > NOISE * space.diagonal[j]:
        pivot = sign * max(fabs(pivot), REPLACEMENT * space.diagonal[j], 1e-300)
        atomic_increment(&self.replaced)
    self.D[panel.first + j] = pivot
    pivot = 1 / pivot
    if below > 8:
        scale_vector(below, pivot, column + 1)
    else:
        for i in range(below):
            column[i + 1] *= pivot
