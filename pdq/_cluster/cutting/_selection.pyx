"""Copies between a vector and the part of it that one share needs."""

import numpy as np

cimport cython

from pdq._runtime._sweep cimport Body, Sweep
from pdq._runtime._team cimport Team
from pdq._runtime.pointers cimport floats


@cython.final
cdef class Selection:
    """NumPy would widen the indices at each call, and use one thread."""

    cdef const int[::1] index
    cdef Sweep sweep
    cdef double* whole
    cdef double* part

    def __init__(self, const int[::1] index, Team team):
        self.index, self.sweep = index, Sweep(team, index.shape[0])

    def taken_from(self, const double[::1] whole):
        part = np.empty(self.index.shape[0])
        self.whole, self.part = floats(whole), floats(part)
        with nogil:
            self.sweep.run(<Body> _take, <void*> self)
        return part

    def put(self, const double[::1] part, double[::1] whole):
        assert part.shape[0] == self.index.shape[0]
        self.whole, self.part = floats(whole), floats(part)
        with nogil:
            self.sweep.run(<Body> _put, <void*> self)


cdef void _take(Selection self, int begin, int end, double* totals) noexcept nogil:
    cdef int k
    for k in range(begin, end):
        self.part[k] = self.whole[self.index[k]]


cdef void _put(Selection self, int begin, int end, double* totals) noexcept nogil:
    cdef int k
    for k in range(begin, end):
        self.whole[self.index[k]] = self.part[k]
