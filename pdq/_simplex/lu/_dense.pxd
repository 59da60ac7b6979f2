from pdq._runtime._stopper cimport Stopper
from pdq._simplex.lu._pivots cimport Pivots


cdef eliminate_densely(
    int[::1] rows, int[::1] columns, double[::1, :] matrix, Pivots pivots, double least_pivot,
    Stopper stopper,
)
