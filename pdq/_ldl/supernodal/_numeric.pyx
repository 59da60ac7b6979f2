"""The supernodal LDLᵀ of a quasi-definite matrix, in double or in single precision."""

import numpy as np

from libc.string cimport memset

from pdq._ldl.simd cimport eliminate_front, real, safe_pivot, scale_columns, scatter_product
from pdq._ldl.supernodal._blocks cimport (
    ROWS_PER_PRODUCT,
    Block,
    Workspace,
    finish_rows,
    subtract_update,
)
from pdq._ldl.supernodal._entries cimport add_entries, copy_diagonal_sizes, front_stride
from pdq._ldl.supernodal._factor_tasks cimport LOAD, UPDATE_TILE, WHOLE_PANELS, FactorTask
from pdq._ldl.supernodal._fronts cimport Front
from pdq._ldl.symbolic._panels cimport FRONTAL, NONE, OVERRUN, PARCEL, PULLING, Panel, Update
from pdq._runtime._task_graph cimport Task
from pdq._runtime.platform cimport atomic_add, flush_subnormals, restore_subnormals
from pdq._runtime.pointers cimport floats

cdef enum:
    CACHE_LINE = 64
    SHORT_LEAF = 8  # rows of a column that is eliminated without vector instructions
    SMALL_FRONT = 48  # rows of a front that is cleared whole, and not by columns

# A pivot below the second of these shares of what was summed into it is rounding noise. It is
# replaced by the third share, so that the noise does not spread through L, or at least the fourth.
cdef PivotRule DOUBLE_RULE = PivotRule(0, 1e-15, 1e-8, 1e-300, 0)
cdef PivotRule SINGLE_RULE = PivotRule(0, 1e-7, 1e-3, 1e-30, 0)


cdef class PanelFactor:
    def __init__(self, plan, sign, Team team, Stopper stopper):
        self.panels, self.entries, self.fronts = plan.panels, plan.entries, plan.fronts
        self.tasks, self.team, self.stopper, self.storage = plan.factor_tasks, team, stopper, []
        cdef Panels panels = self.panels
        self.sign = sign[panels.order]
        self.is_indefinite = sign.min(initial=1) < 0 < sign.max(initial=-1)
        self.L, self.D = self._allocate(panels.stored), self._allocate(panels.size)
        self.parcels, self.size = self._allocate(self.fronts.parcel_entries), np.empty(panels.size)
        self.identity = np.arange(panels.tallest + 1, dtype=np.int32)
        self.integer_space = np.empty(
            (team.size, panels.size + panels.tallest + panels.widest + CACHE_LINE), np.int32
        )
        self.reals_per_worker = (
            _scaled_entries(panels) + _product_entries(panels) + 2 * _stack_reach(self)
        )
        self.real_space = self._allocate(team.size * self.reals_per_worker)

    cdef double* _allocate(self, int64_t count) except NULL:
        """It starts on a cache line."""
        cdef double[::1] block = np.empty(count + CACHE_LINE)
        self.storage.append(block)
        return <double*> ((<size_t> &block[0] // CACHE_LINE + 1) * CACHE_LINE)

    def factor(self, const double[::1] values, double pivot_shift=0, bint is_single=False):
        """Factor the matrix with these upper-triangle values. Return the pivots replaced."""
        self.matrix, self.is_single, self.replaced = floats(values), is_single, 0
        self.rule = SINGLE_RULE if is_single else DOUBLE_RULE
        self.rule.shift = pivot_shift
        with nogil:
            self.team.run_graph(<Task> _run_task, <void*> self, self.tasks.graph)
        self.stopper.check()
        return self.replaced


cdef inline int64_t _whole_lines(int64_t entries) noexcept nogil:
    return (entries + OVERRUN + 15) & ~15


cdef inline int64_t _scaled_entries(Panels panels) noexcept nogil:
    return _whole_lines(panels.widest * panels.widest)


cdef inline int64_t _product_entries(Panels panels) noexcept nogil:
    return _whole_lines(panels.widest * min(panels.tallest, <int> ROWS_PER_PRODUCT))


cdef inline int64_t _stack_reach(PanelFactor self) noexcept nogil:
    return _whole_lines(self.fronts.stack_reach)


cdef void _run_task(PanelFactor self, int task, int worker) noexcept nogil:
    if self.stopper.poll() if worker == 0 else self.stopper.has_stopped():
        return
    cdef Workspace space
    cdef double* reals = self.real_space + worker * self.reals_per_worker
    space.local_row, space.identity = &self.integer_space[worker, 0], &self.identity[0]
    space.target_row = space.local_row + self.panels.size
    space.target_column = space.target_row + self.panels.tallest
    space.scaled, space.product = reals, reals + _scaled_entries(self.panels)
    space.stack = reals + self.reals_per_worker - _stack_reach(self)
    space.rule = self.rule
    cdef unsigned mode = flush_subnormals()
    if self.is_single:
        _run(self, <float*> self.L, &self.tasks.task[task], &space)
    else:
        _run(self, <double*> self.L, &self.tasks.task[task], &space)
    restore_subnormals(mode)
    if space.rule.replaced:
        atomic_add(&self.replaced, space.rule.replaced)


cdef void _run(PanelFactor self, real* L, const FactorTask* task, Workspace* space) noexcept nogil:
    cdef int s = task.panel
    if task.job == WHOLE_PANELS:
        for s in range(task.panel, task.end):
            if _is_short_leaf(self, s):
                _factor_short_leaf(self, L, s, space)
            elif self.panels.panel[s].method == FRONTAL:
                _factor_front(self, L, s, space)
            elif self.panels.panel[s].method == PULLING:
                _factor_pulling(self, L, s, space)
    elif task.job == LOAD:
        _load(self, L, s)
    elif task.job == UPDATE_TILE:
        _pull(
            self, L, s, task.top, task.bottom, self.tasks.update + task.first_update,
            self.tasks.update + task.last_update, space,
        )
    else:
        _finish(self, L, s, task.top, task.bottom, space)


cdef inline void _factor_front(PanelFactor self, real* L, int s, Workspace* space) noexcept nogil:
    cdef const Panel* panel = &self.panels.panel[s]
    cdef const Front* front = &self.fronts.front[s]
    cdef int stride = front_stride(panel.height), width = panel.width, i
    cdef real* growth = <real*> space.stack + front.offset
    cdef real* F = growth + stride
    cdef real* D = <real*> self.D + panel.first
    if not front.is_open:
        _clear(growth, stride, front.columns)
    if self.panels.update_start[s] < self.panels.update_start[s + 1]:
        _add_parcels(self, s, growth, space)
    add_entries(self.entries, s, self.matrix, F)
    copy_diagonal_sizes(self.entries, s, width, self.matrix, D)
    L += panel.values
    eliminate_front(
        panel.height, width, F, stride, L, D, &self.sign[panel.first],
        growth if self.is_indefinite else <real*> NULL, &space.rule,
    )
    if panel.parent == NONE:
        return
    cdef const int* to = &self.fronts.relative[front.relative]
    cdef int below = panel.height - width
    cdef int parents_stride = front_stride(self.panels.panel[panel.parent].height)
    cdef real* target = _parents_front(self, L, s, space)
    scatter_product(
        below, below, width, L + width, panel.height, F + width, stride,
        F + width * (stride + 1) if front.columns > width else <real*> NULL, stride,
        to, to, target + parents_stride, parents_stride,
    )
    for i in range(below if self.is_indefinite else 0):
        target[to[i]] += growth[width + i]


cdef inline real* _parents_front(PanelFactor self, real* L, int s, Workspace* space) noexcept nogil:
    cdef int parent = self.panels.panel[s].parent, height = self.panels.panel[parent].height
    cdef bint is_parcel = self.panels.panel[parent].method == PARCEL
    cdef real* front = <real*> (self.parcels if is_parcel else space.stack)
    front += self.fronts.front[parent].offset
    if self.fronts.front[s].opens_parent:
        _clear(front, front_stride(height), height)
    return front


cdef inline bint _is_short_leaf(PanelFactor self, int s) noexcept nogil:
    cdef const Panel* panel = &self.panels.panel[s]
    return (
        self.fronts.front[s].columns == 1
        and 1 < panel.height <= SHORT_LEAF
        and panel.method == FRONTAL
    )


cdef inline void _factor_short_leaf(
    PanelFactor self, real* L, int s, Workspace* space
) noexcept nogil:
    """Many factors consist mostly of these. Each is a column of the matrix, and needs no front."""
    cdef const Panel* panel = &self.panels.panel[s]
    cdef const int* to = &self.fronts.relative[self.fronts.front[s].relative] - 1
    cdef int i, j, first = self.entries.start[s], height = panel.height
    cdef int stride = front_stride(self.panels.panel[panel.parent].height)
    cdef real* growth = _parents_front(self, L, s, space)
    cdef real* column = L + panel.values
    cdef real entry
    cdef double diagonal = self.matrix[self.entries.entry[first]], sign = self.sign[panel.first]
    cdef real pivot = <real> safe_pivot(&space.rule, diagonal, sign, abs(diagonal))
    cdef real inverse = 1 / pivot
    (<real*> self.D)[panel.first], column[0] = pivot, inverse
    for i in range(first + 1, first + height):
        column[self.entries.place[i]] = <real> self.matrix[self.entries.entry[i]] * inverse
    for j in range(1, height):
        entry = column[j] * pivot
        growth[to[j]] += abs(entry * column[j])
        for i in range(j, height):
            growth[(to[j] + 1) * stride + to[i]] -= entry * column[i]


cdef inline void _clear(real* front, int stride, int columns) noexcept nogil:
    cdef int j
    if stride <= SMALL_FRONT:
        memset(front, 0, sizeof(real) * stride * (columns + 1))
        return
    memset(front, 0, sizeof(real) * stride)
    for j in range(columns):
        memset(front + (j + 1) * stride + (j & ~3), 0, sizeof(real) * (stride - (j & ~3)))


cdef void _add_parcels(PanelFactor self, int s, real* front, Workspace* space) noexcept nogil:
    cdef int i, stride = front_stride(self.panels.panel[s].height)
    cdef int64_t u
    cdef const Update* update
    cdef const real* growth
    cdef const int* columns
    _note_rows(self, s, 0, self.panels.panel[s].height, space)
    for u in range(self.panels.update_start[s], self.panels.update_start[s + 1]):
        update = &self.panels.update[u]
        columns = _map(self, update, 0, space)
        growth = _add_parcel(self, update, columns, front + stride, stride, space)
        for i in range(update.end):
            front[space.target_row[i]] += growth[i]


cdef inline const real* _add_parcel(
    PanelFactor self, const Update* update, const int* columns, real* target, int target_stride,
    Workspace* space,
) noexcept nogil:
    """Return the parcel's growth."""
    cdef int stride = front_stride(self.panels.panel[update.source].height)
    cdef const real* growth = <real*> self.parcels + self.fronts.front[update.source].offset
    scatter_product(
        update.bottom - update.top, update.end - update.begin, 0, growth, 0, growth, 0,
        growth + (update.begin + 1) * stride + update.top, stride, space.target_row, columns,
        target, target_stride,
    )
    return growth


cdef inline void _factor_pulling(PanelFactor self, real* L, int s, Workspace* space) noexcept nogil:
    cdef int height = self.panels.panel[s].height
    cdef const Update* first = self.panels.update + self.panels.update_start[s]
    cdef const Update* last = self.panels.update + self.panels.update_start[s + 1]
    _load(self, L, s)
    if first < last:
        _pull(self, L, s, 0, height, first, last, space)
    _finish(self, L, s, 0, height, space)


cdef inline void _load(PanelFactor self, real* L, int s) noexcept nogil:
    cdef const Panel* panel = &self.panels.panel[s]
    cdef double* size = &self.size[panel.first]
    cdef int j
    if not self.is_preloaded:
        memset(L + panel.values, 0, sizeof(real) * panel.height * panel.width)
        memset(size, 0, sizeof(double) * panel.width)
    add_entries(self.entries, s, self.matrix, L + panel.values)
    for j in range(panel.width):
        size[j] += abs(self.matrix[self.entries.entry[self.entries.start[s] + j]])


cdef inline void _note_rows(
    PanelFactor self, int s, int top, int bottom, Workspace* space
) noexcept nogil:
    cdef const int* rows = &self.panels.row[self.panels.panel[s].rows]
    cdef int i
    for i in range(top, bottom):
        space.local_row[rows[i]] = i


cdef inline const int* _map(
    PanelFactor self, const Update* update, int first_column, Workspace* space
) noexcept nogil:
    """Find the update's rows in its target. Return its columns there."""
    cdef const int* rows = &self.panels.row[self.panels.panel[update.source].rows]
    cdef int i
    for i in range(update.bottom - update.top):
        space.target_row[i] = space.local_row[rows[update.top + i]]
    if update.top == update.begin:
        return space.target_row
    for i in range(update.end - update.begin):
        space.target_column[i] = rows[update.begin + i] - first_column
    return space.target_column


cdef void _pull(
    PanelFactor self, real* L, int s, int top, int bottom, const Update* update, const Update* last,
    Workspace* space,
) noexcept nogil:
    """Apply these updates, which fall in the panel's rows from `top` to `bottom`."""
    cdef const Panel* panel = &self.panels.panel[s]
    cdef const Panel* source
    cdef const int* columns
    cdef const real* values
    cdef real* scaled = <real*> space.scaled
    cdef double* size = &self.size[panel.first]
    cdef bint notes_growth = self.is_indefinite and top == 0
    cdef int i, n
    _note_rows(self, s, top, bottom, space)
    while update < last:
        source, n = &self.panels.panel[update.source], update.end - update.begin
        columns = _map(self, update, panel.first, space)
        if source.method == PARCEL:
            values = _add_parcel(self, update, columns, L + panel.values, panel.height, space)
            for i in range(n if notes_growth else 0):
                size[columns[i]] += values[update.begin + i]
        else:
            values = L + source.values
            scale_columns(
                n, source.width, values + update.begin, source.height,
                <real*> self.D + source.first, scaled,
            )
            if notes_growth:
                _note_growth(n, source, values + update.begin, scaled, columns, size, space)
            subtract_update(
                update.bottom - update.top, n, source.width, values + update.top, source.height,
                scaled, n, space.target_row, columns, L + panel.values, panel.height, space,
            )
        update += 1


cdef inline void _note_growth(
    int n, const Panel* source, const real* values, const real* scaled, const int* columns,
    double* size, Workspace* space,
) noexcept nogil:
    """Pivots of the other sign make a diagonal grow, and its rounding with it."""
    cdef real* sums = <real*> space.product
    cdef int i, j
    for i in range(n):
        sums[i] = 0
    for j in range(source.width):
        for i in range(n):
            sums[i] += abs(values[i + j * source.height] * scaled[i + j * n])
    for i in range(n):
        size[columns[i]] += sums[i]


cdef inline void _finish(
    PanelFactor self, real* L, int s, int top, int bottom, Workspace* space
) noexcept nogil:
    cdef const Panel* panel = &self.panels.panel[s]
    cdef Block block = Block(
        <real*> self.D + panel.first, &self.sign[panel.first], &self.size[panel.first],
        panel.height, self.is_indefinite,
    )
    if s < self.panels.eliminated:
        finish_rows(L + panel.values, &block, 0, panel.width, top, bottom, space)
