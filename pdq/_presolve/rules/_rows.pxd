from pdq._presolve._stack cimport Journal
from pdq._presolve._lp cimport Interval, Lp


cdef int tighten(Lp lp, Journal journal, int e, Interval implied, double size) except -1 nogil
