from libc.stdint cimport int64_t

from pdq._ldl.simd cimport PivotRule
from pdq._ldl.supernodal._entries cimport Entries
from pdq._ldl.supernodal._factor_tasks cimport FactorTasks
from pdq._ldl.supernodal._fronts cimport Fronts
from pdq._ldl.symbolic._panels cimport Panels
from pdq._runtime._stopper cimport Stopper
from pdq._runtime._team cimport Team


cdef class PanelFactor:
    cdef Panels panels
    cdef Entries entries
    cdef Fronts fronts
    cdef FactorTasks tasks
    cdef Team team
    cdef Stopper stopper
    cdef list storage
    # In the precision of the last factorization. L has 1/D on its diagonal.
    cdef void* L
    cdef void* D
    cdef void* parcels
    cdef bint is_single, is_indefinite
    # Whether the pulling panels and their sizes hold Schur complements before they are loaded.
    cdef bint is_preloaded
    cdef const double[::1] sign
    cdef double[::1] size
    cdef const int[::1] identity
    cdef const double* matrix
    cdef PivotRule rule
    cdef int[:, ::1] integer_space
    cdef double* real_space
    cdef int64_t reals_per_worker, replaced

    cdef double* _allocate(self, int64_t count) except NULL
