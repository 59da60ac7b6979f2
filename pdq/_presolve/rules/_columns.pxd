from pdq._presolve._stack cimport PostsolveStack
from pdq._presolve._lp cimport Lp


cdef int fix(Lp lp, PostsolveStack stack, int j, double value) except -1 nogil
