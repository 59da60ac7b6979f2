from pdq._ldl.symbolic._supernodes cimport Supernodes


cdef class Sequence:
    cdef Supernodes tree
    cdef int count
    cdef int[::1] supernode, start, unit_of, parcel_for, is_frontal
    cdef int[::1] _run_of, _open_run, _run_length, _gathers
    cdef double[::1] _size, _pending, _run_size

    cdef void _choose_frontal(self, int[::1] heaviest) noexcept nogil
    cdef void _give_parcels(self, const int[::1] heaviest, double grain) noexcept nogil
    cdef bint _is_gathered(self, int s, double grain) noexcept nogil
    cdef void _cut(self, const int[::1] visits, double grain) noexcept nogil
    cdef void _end_run(self, int parent, double least) noexcept nogil
    cdef void _new_unit(self, int s, int parcel_for) noexcept nogil
    cdef void _list_by_unit(self, const int[::1] visits) noexcept nogil
