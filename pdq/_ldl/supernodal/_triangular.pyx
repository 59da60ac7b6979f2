"""Solves with a supernodal factor."""

import numpy as np

cimport cython

from pdq._ldl.simd cimport (
    backward_panel,
    forward_panel,
    real,
    subtract_product,
    subtract_transposed_product,
)
from pdq._ldl.supernodal._numeric cimport PanelFactor
from pdq._ldl.supernodal._solve_tasks cimport BAND, KEPT, PANELS, Shape, SolveTasks, Step
from pdq._runtime._task_graph cimport Task
from pdq._runtime.platform cimport flush_subnormals, restore_subnormals


@cython.final
cdef class PanelSolver:
    cdef PanelFactor factor
    cdef SolveTasks tasks
    cdef const int[::1] order
    cdef double[::1] x
    cdef double[:, ::1] gathered, band_sums
    cdef double* vector
    cdef bint goes_forward, goes_backward

    def __init__(self, PanelFactor factor, SolveTasks tasks):
        self.factor, self.tasks, self.order = factor, tasks, factor.panels.order
        self.x = np.empty(factor.panels.size + tasks.slots + 1)
        self.gathered = np.zeros((factor.team.size, factor.panels.tallest + 16))
        self.band_sums = np.empty((tasks.count, factor.panels.widest + 1))

    def solve(self, double[::1] vector):
        """Overwrite `vector` with the solution for that right-hand side."""
        self.run(vector, True, True)

    def forward(self, double[::1] vector):
        """Begin a solve. The kept entries become the right-hand side of the Schur complement."""
        self.run(vector, True, False)

    def backward(self, double[::1] vector):
        """End it. The kept entries are those of the solution, and the others are written."""
        self.run(vector, False, True)

    cdef run(self, double[::1] vector, bint goes_forward, bint goes_backward):
        if vector.shape[0] == 0:
            return
        self.vector, self.goes_forward, self.goes_backward = &vector[0], goes_forward, goes_backward
        with nogil:
            if self.tasks.count > 1:
                self.factor.team.run_graph(<Task> _run_task, <void*> self, self.tasks.graph)
            else:
                _run_task(self, 0, 0)
                _run_task(self, 1, 0)


cdef void _run_task(PanelSolver self, int task, int worker) noexcept nogil:
    cdef unsigned mode = flush_subnormals()
    if self.factor.is_single:
        _run(self, <const float*> self.factor.L, task, &self.gathered[worker, 0])
    else:
        _run(self, <const double*> self.factor.L, task, &self.gathered[worker, 0])
    restore_subnormals(mode)


cdef inline void _run(PanelSolver self, const real* L, int task, double* room) noexcept nogil:
    cdef int t = min(task, 2 * self.tasks.count - 1 - task)
    if not (self.goes_forward if task == t else self.goes_backward):
        return
    if self.tasks.step[t].part == KEPT:
        _exchange_kept(self, t, task == t)
    elif self.tasks.step[t].part == BAND:
        _run_band(self, L, t, task == t, room)
    elif task == t:
        _forward(self, L, t, room)
    else:
        _backward(self, L, t, room)


cdef inline void _collect(PanelSolver self, int t) noexcept nogil:
    """Bring the step's columns of x up to date."""
    cdef double* x = &self.x[0]
    cdef const double* slots = x + self.factor.panels.size
    cdef int k, slot
    for k in range(self.tasks.step[t].first_column, self.tasks.step[t].last_column):
        x[k] = self.vector[self.order[k]]
    for k in range(self.tasks.incoming_start[t], self.tasks.incoming_start[t + 1]):
        slot = self.tasks.incoming[k]
        x[self.tasks.slot_row[slot]] += slots[slot]


cdef void _exchange_kept(PanelSolver self, int t, bint is_forward) noexcept nogil:
    cdef int k
    if is_forward:
        _collect(self, t)
    for k in range(self.tasks.step[t].first_column, self.tasks.step[t].last_column):
        if is_forward:
            self.vector[self.order[k]] = self.x[k]
        else:
            self.x[k] = self.vector[self.order[k]]


cdef void _forward(PanelSolver self, const real* L, int t, double* room) noexcept nogil:
    cdef const Step* step = &self.tasks.step[t]
    cdef double* x = &self.x[0]
    cdef double* slots = x + self.factor.panels.size
    cdef double* own = x + step.first_column
    cdef const int* targets = &self.tasks.target[step.first_target]
    cdef Shape shape
    cdef int s, slot
    _collect(self, t)
    for slot in range(step.first_slot, step.last_slot):
        slots[slot] = 0
    for s in range(step.panel, step.end):
        shape = self.tasks.shape[s]
        forward_panel(
            shape.height if step.part == PANELS else shape.width, shape.width, L + shape.values,
            shape.height, own, targets, x, room,
        )
        own, targets = own + shape.width, targets + shape.height - shape.width


cdef void _backward(PanelSolver self, const real* L, int t, double* room) noexcept nogil:
    cdef const Step* step = &self.tasks.step[t]
    cdef double* x = &self.x[0]
    cdef double* own = x + step.last_column
    cdef const int* targets = &self.tasks.target[step.last_target]
    cdef Shape shape
    cdef int k, s, band
    _fill_slots(self, step)
    for band in range(t + 1, t + 1 + step.bands):
        for k in range(step.last_column - step.first_column):
            x[step.first_column + k] += self.band_sums[band, k]
    for s in range(step.end - 1, step.panel - 1, -1):
        shape = self.tasks.shape[s]
        own, targets = own - shape.width, targets - (shape.height - shape.width)
        backward_panel(
            shape.height if step.part == PANELS else shape.width, shape.width, L + shape.values,
            shape.height, own, targets, x, room,
        )
    for k in range(step.first_column, step.last_column):
        self.vector[self.order[k]] = x[k]


cdef inline void _fill_slots(PanelSolver self, const Step* step) noexcept nogil:
    cdef int slot
    for slot in range(step.first_slot, step.last_slot):
        self.x[self.factor.panels.size + slot] = self.x[self.tasks.slot_row[slot]]


cdef void _run_band(
    PanelSolver self, const real* L, int t, bint is_forward, double* room
) noexcept nogil:
    cdef const Step* step = &self.tasks.step[t]
    cdef Shape shape = self.tasks.shape[step.panel]
    cdef double* slots = &self.x[self.factor.panels.size + step.first_slot]
    cdef int k, rows = step.bottom - step.top
    L += shape.values
    if is_forward:
        # The triangle has divided its part of x by D already.
        for k in range(shape.width):
            room[k] = self.x[step.first_column + k] / L[k * (shape.height + 1)]
        for k in range(rows):
            slots[k] = 0
        subtract_product(rows, shape.width, L + step.top, shape.height, room, slots)
    else:
        _fill_slots(self, step)
        for k in range(shape.width):
            self.band_sums[t, k] = 0
        subtract_transposed_product(
            rows, shape.width, L + step.top, shape.height, slots, &self.band_sums[t, 0]
        )
