from pdq._io._span cimport Span


cdef double parse_number(Span word) noexcept nogil
