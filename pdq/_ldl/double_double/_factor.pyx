"""Each panel pulls its updates, as the tall ones of the ordinary factor do."""

import numpy as np

cimport cython
from libc.stdint cimport int64_t
from libc.string cimport memset

from pdq._ldl.simd cimport PivotRule, safe_pivot
from pdq._ldl.supernodal._entries cimport Entries, add_entries, copy_diagonal_sizes
from pdq._ldl.supernodal._factor_tasks cimport (
    LOAD,
    UPDATE_TILE,
    WHOLE_PANELS,
    FactorTask,
    FactorTasks,
)
from pdq._ldl.symbolic._panels cimport Panel, Panels, Update
from pdq._runtime._stopper cimport Stopper
from pdq._runtime._task_graph cimport Task
from pdq._runtime._team cimport Team
from pdq._runtime.platform cimport atomic_add, flush_subnormals, restore_subnormals
from pdq._runtime.pointers cimport floats

cdef extern from "pdq/_ldl/double_double/loops.h" nogil:
    enum: ROW_GROUP

    ctypedef struct Pairs:
        double* high
        double* low

    Pairs pairs_from(Pairs whole, Py_ssize_t first)
    void normalize(double* high, double* low)
    double multiply_pairs(int k, Pairs a, Py_ssize_t stride, Pairs b, Pairs to)
    void divide_pairs(int m, Pairs sums, double by, double by_low)
    void subtract_pairs(
        int m, int k, Pairs A, Py_ssize_t stride, Pairs b, const int* to, Pairs target
    )
    void subtract_dot_of_pairs(int m, Pairs a, Pairs b, Pairs target)

# As the ordinary factor's, with twice the digits.
cdef PivotRule RULE = PivotRule(0, 1e-30, 1e-16, 1e-300, 0)


cdef struct Workspace:
    int* local_row
    int* target_row
    Pairs scaled
    PivotRule rule


@cython.final
cdef class DoubleDoubleFactor:
    """For a `plan` whose panels all pull. Matrices and vectors come and go as doubles."""

    cdef Panels panels
    cdef Entries entries
    cdef FactorTasks tasks
    cdef Team team
    cdef Stopper stopper
    cdef list storage
    cdef Pairs L, D, solution, gathered, scaled
    cdef const double[::1] sign
    cdef double[::1] size
    cdef const int[::1] identity, order
    cdef int[:, ::1] integer_space
    cdef const double* matrix
    cdef int64_t replaced

    def __init__(self, plan, sign, Team team, Stopper stopper):
        self.panels, self.entries, self.tasks = plan.panels, plan.entries, plan.factor_tasks
        self.team, self.stopper, self.storage = team, stopper, []
        cdef Panels panels = self.panels
        self.order, self.sign, self.size = panels.order, sign[panels.order], np.empty(panels.size)
        self.L, self.D = self._allocate(panels.stored), self._allocate(panels.size)
        self.solution, self.gathered = self._allocate(panels.size), self._allocate(panels.tallest)
        self.scaled = self._allocate(team.size * _scaled_stride(panels))
        self.identity = np.arange(panels.tallest + 1, dtype=np.int32)
        self.integer_space = np.empty((team.size, panels.size + panels.tallest + 1), np.int32)

    cdef Pairs _allocate(self, int64_t count) except *:
        cdef double[:, ::1] parts = np.zeros((2, count + ROW_GROUP))
        self.storage.append(parts)
        return Pairs(&parts[0, 0], &parts[1, 0])

    def factor(self, const double[::1] values):
        """Factor the matrix with these upper-triangle values. Return the pivots replaced."""
        self.matrix, self.replaced = floats(values), 0
        with nogil:
            self.team.run_graph(<Task> _run_task, <void*> self, self.tasks.graph)
        self.stopper.check()
        return self.replaced

    def solve(self, double[::1] vector):
        """Overwrite `vector` with the solution for that right-hand side."""
        cdef int k
        with nogil:
            for k in range(self.panels.size):
                self.solution.high[k], self.solution.low[k] = vector[self.order[k]], 0
            for k in range(self.panels.count):
                _solve_forward(self, &self.panels.panel[k])
            for k in range(self.panels.count - 1, -1, -1):
                _solve_backward(self, &self.panels.panel[k])
            for k in range(self.panels.size):
                vector[self.order[k]] = self.solution.high[k]


cdef inline int _scaled_stride(Panels panels) noexcept nogil:
    """It keeps the workers' parts on different cache lines."""
    return panels.widest + 16


cdef void _run_task(DoubleDoubleFactor self, int number, int worker) noexcept nogil:
    if self.stopper.poll() if worker == 0 else self.stopper.has_stopped():
        return
    cdef const Update* updates = self.panels.update
    cdef const FactorTask* task = &self.tasks.task[number]
    cdef int* rows = &self.integer_space[worker, 0]
    cdef Pairs scaled = pairs_from(self.scaled, worker * _scaled_stride(self.panels))
    cdef Workspace space = Workspace(rows, rows + self.panels.size, scaled, RULE)
    cdef int height, s = task.panel
    cdef unsigned mode = flush_subnormals()
    if task.job == WHOLE_PANELS:
        for s in range(task.panel, task.end):
            height = self.panels.panel[s].height
            _load(self, s)
            _pull(
                self, s, 0, height, updates + self.panels.update_start[s],
                updates + self.panels.update_start[s + 1], &space,
            )
            _finish(self, s, 0, height, &space)
    elif task.job == LOAD:
        _load(self, s)
    elif task.job == UPDATE_TILE:
        _pull(
            self, s, task.top, task.bottom, self.tasks.update + task.first_update,
            self.tasks.update + task.last_update, &space,
        )
    else:
        _finish(self, s, task.top, task.bottom, &space)
    restore_subnormals(mode)
    atomic_add(&self.replaced, space.rule.replaced)


cdef inline void _load(DoubleDoubleFactor self, int s) noexcept nogil:
    cdef const Panel* panel = &self.panels.panel[s]
    cdef Pairs block = pairs_from(self.L, panel.values)
    memset(block.high, 0, sizeof(double) * panel.height * panel.width)
    memset(block.low, 0, sizeof(double) * panel.height * panel.width)
    add_entries(self.entries, s, self.matrix, block.high)
    copy_diagonal_sizes(self.entries, s, panel.width, self.matrix, &self.size[panel.first])


cdef void _pull(
    DoubleDoubleFactor self, int s, int top, int bottom, const Update* update, const Update* last,
    Workspace* space,
) noexcept nogil:
    """Apply these updates, which fall in the panel's rows from `top` to `bottom`."""
    cdef const Panel* panel = &self.panels.panel[s]
    cdef const Panel* source
    cdef const int* rows = &self.panels.row[panel.rows]
    cdef Pairs block, target = pairs_from(self.L, panel.values)
    cdef double growth
    cdef int i, j, first
    for i in range(top, bottom):
        space.local_row[rows[i]] = i
    while update < last:
        source = &self.panels.panel[update.source]
        rows, block = &self.panels.row[source.rows], pairs_from(self.L, source.values)
        for i in range(update.top, update.bottom):
            space.target_row[i] = space.local_row[rows[i]]
        for j in range(update.begin, update.end):
            growth = _scale_row(self, source, j, source.width, space)
            if top == 0:
                self.size[rows[j]] += growth
            first = max(j, update.top)
            subtract_pairs(
                update.bottom - first, source.width, pairs_from(block, first), source.height,
                space.scaled, space.target_row + first,
                pairs_from(target, (rows[j] - panel.first) * panel.height),
            )
        update += 1


cdef void _finish(
    DoubleDoubleFactor self, int s, int top, int bottom, Workspace* space
) noexcept nogil:
    """Eliminate the panel's own columns in these rows. The diagonal block must come first."""
    cdef const Panel* panel = &self.panels.panel[s]
    cdef Pairs column, block = pairs_from(self.L, panel.values)
    cdef double growth, pivot
    cdef int j, k, first
    for j in range(panel.width):
        k, column, first = panel.first + j, pairs_from(block, j * panel.height), max(j, top)
        growth = _scale_row(self, panel, j, j, space)
        subtract_pairs(
            bottom - first if j else 0, j, pairs_from(block, first), panel.height, space.scaled,
            &self.identity[first], column,
        )
        if top == 0:
            normalize(&column.high[j], &column.low[j])
            pivot = safe_pivot(&space.rule, column.high[j], self.sign[k], self.size[k] + growth)
            self.D.high[k], self.D.low[k] = pivot, column.low[j] if pivot == column.high[j] else 0
        divide_pairs(bottom - first, pairs_from(column, first), self.D.high[k], self.D.low[k])


cdef inline double _scale_row(
    DoubleDoubleFactor self, const Panel* panel, int row, int width, Workspace* space
) noexcept nogil:
    """Times D. Return the size of what these columns add to that row's pivot."""
    return multiply_pairs(
        width, pairs_from(self.L, panel.values + row), panel.height,
        pairs_from(self.D, panel.first), space.scaled,
    )


cdef inline void _solve_forward(DoubleDoubleFactor self, const Panel* panel) noexcept nogil:
    """With L, and then with D."""
    cdef Pairs block = pairs_from(self.L, panel.values), x = pairs_from(self.solution, panel.first)
    cdef const int* rows = &self.panels.row[panel.rows]
    cdef int j, k, width = panel.width
    for j in range(width):
        normalize(&x.high[j], &x.low[j])
        if j + 1 < width:
            subtract_pairs(
                width - j - 1, 1, pairs_from(block, j * panel.height + j + 1), 0, pairs_from(x, j),
                rows + j + 1, self.solution,
            )
    subtract_pairs(
        panel.height - width, width, pairs_from(block, width), panel.height, x, rows + width,
        self.solution,
    )
    for k in range(panel.first, panel.first + width):
        divide_pairs(1, pairs_from(self.solution, k), self.D.high[k], self.D.low[k])


cdef inline void _solve_backward(DoubleDoubleFactor self, const Panel* panel) noexcept nogil:
    cdef const int* rows = &self.panels.row[panel.rows]
    cdef Pairs x = self.gathered
    cdef int j
    for j in range(panel.height):
        x.high[j], x.low[j] = self.solution.high[rows[j]], self.solution.low[rows[j]]
    for j in range(panel.width - 1, -1, -1):
        subtract_dot_of_pairs(
            panel.height - j - 1, pairs_from(self.L, panel.values + j * panel.height + j + 1),
            pairs_from(x, j + 1), pairs_from(x, j),
        )
        self.solution.high[rows[j]], self.solution.low[rows[j]] = x.high[j], x.low[j]
