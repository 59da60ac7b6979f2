from pdq._presolve._stack cimport Journal
from pdq._presolve._lp cimport Lp


cdef int fix(Lp lp, Journal journal, int j, double value) except -1 nogil
