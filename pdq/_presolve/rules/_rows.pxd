from pdq._presolve._stack cimport PostsolveStack
from pdq._presolve._lp cimport Interval, Lp


cdef int tighten(Lp lp, PostsolveStack stack, int e, Interval implied, double size) except -1 nogil
