"""Memory that grows without the GIL, for lists whose lengths are not known beforehand."""

from cpython.mem cimport PyMem_RawFree, PyMem_RawRealloc
from cpython.pyport cimport PY_SSIZE_T_MAX

cdef double GROWTH = 1.5


cdef class Buffer:
    def __dealloc__(self):
        PyMem_RawFree(self.data)

    cdef void* reserve(self, double items, size_t item_size) except NULL nogil:
        """Make room, keeping the contents, which may move. A float `items` cannot overflow."""
        cdef double needed = (items + 1) * item_size
        cdef double capacity = max(needed, GROWTH * self.capacity)
        cdef void* moved = NULL
        if needed <= self.capacity:
            return self.data
        if capacity < <double> PY_SSIZE_T_MAX:
            moved = PyMem_RawRealloc(self.data, <size_t> capacity)
        if moved == NULL:
            with gil:
                raise MemoryError(f"the factor needs a block of {needed / 1e6:.0f} MB")
        self.data, self.capacity = moved, <size_t> capacity
        return moved
