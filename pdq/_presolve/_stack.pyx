"""The reductions that were made, in flat arrays, each with the function that undoes it."""

cimport cython
from libc.stdlib cimport free, realloc
from libc.string cimport memset

from pdq._presolve._lp cimport NONE, ROW
from pdq._runtime.pointers cimport floats


@cython.final
cdef class PostsolveStack:
    def __dealloc__(self):
        free(self.steps)
        free(self.terms)

    def undo(
        self, double[::1] x, double[::1] y, double[::1] z, double scale,
        signed char[::1] sides = None,
    ):
        """Fill in what was removed, where the vectors hold zeros. `sides` has the columns first."""
        cdef Point point = Point(floats(x), floats(y), floats(z), scale, NULL, NULL, NONE)
        if sides is not None and sides.shape[0]:
            point.col_side = &sides[0]
            point.row_side = point.col_side + x.shape[0]
        cdef Py_ssize_t s
        with nogil:
            for s in range(self.length - 1, -1, -1):
                self.steps[s].undo(&self.steps[s], self.terms, &point)

    cdef Step* record(self, Undo undo, Lp lp, int i, int j) except NULL nogil:
        """A step on row i and column j, either of which may be NONE, with their bounds and cost."""
        if self.length == self.step_capacity:
            self.step_capacity = 2 * self.length + 64
            self.steps = <Step*> _grown(self.steps, self.step_capacity * sizeof(Step))
        cdef Step* step = &self.steps[self.length]
        self.length += 1
        memset(step, 0, sizeof(Step))
        step.undo, step.row, step.column = undo, i, j
        step.begin = step.middle = step.end = self.term_count
        if i != NONE:
            step.lower, step.upper = lp.rows[i].lower, lp.rows[i].upper
        if j != NONE:
            step.col_lower, step.col_upper = lp.columns[j].lower, lp.columns[j].upper
            step.cost = lp.columns[j].cost
        return step

    cdef int keep_line(self, Lp lp, int axis, int k, int leaving_out) except -1 nogil:
        """Add a line's entries to the last step: a row first, if any, then a column."""
        cdef int index, e = lp.lines[axis][k].first
        if self.term_count + lp.lines[axis][k].length > self.term_capacity:
            self.term_capacity = 2 * self.term_count + lp.lines[axis][k].length + 256
            self.terms = <Term*> _grown(self.terms, self.term_capacity * sizeof(Term))
        while e != NONE:
            index = lp.entries[e].line[1 - axis]
            if index != leaving_out:
                self.terms[self.term_count] = Term(lp.entries[e].value, index)
                self.term_count += 1
            e = lp.entries[e].next[axis]
        self.steps[self.length - 1].end = self.term_count
        if axis == ROW:
            self.steps[self.length - 1].middle = self.term_count
        return 0


cdef void* _grown(void* block, size_t size) except NULL nogil:
    cdef void* moved = realloc(block, size)
    if moved == NULL:
        with gil:
            raise MemoryError
    return moved
