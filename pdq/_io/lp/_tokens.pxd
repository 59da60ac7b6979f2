from pdq._io.text._span cimport Span


cdef enum Kind:
    END_OF_LINE, NAME, NUMBER, SIGN, AT_MOST, AT_LEAST, EQUALS, TIMES, ARROW, UNKNOWN
    OPENING, CLOSING, POWER, SLASH


# `value` is a NUMBER's, or a SIGN's ±1.
cdef struct Token:
    Kind kind
    Span text
    double value


cdef Token take_token(Span* rest) noexcept nogil
cdef Span take_label(Span* rest) noexcept nogil
cdef Token take_token_in_brackets(Span* rest) noexcept nogil
