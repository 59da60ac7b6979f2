from pdq._io.text._span cimport Span


cdef double parse_number(Span word) noexcept nogil
