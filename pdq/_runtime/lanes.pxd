cdef extern from "pdq/_runtime/lanes.h" nogil:
    void PREFETCH(const void* place)
