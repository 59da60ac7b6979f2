from pdq._io.text._name_table cimport NameTable
from pdq._io.text._span cimport Span

cdef enum:
    # One more than any record has, to show that there are too many.
    MAX_WORDS = 6

cdef enum Shape:
    ROW_RECORD      # kind name
    COLUMN_RECORD   # name key value [key value]
    VECTOR_RECORD   # [name] key value [key value]
    BOUND_RECORD    # kind [name] key [value]


cdef struct Words:
    Span[MAX_WORDS] at
    int count
    bint commented
    # The `$` that opens a name and no comment, or NULL.
    const unsigned char* kept_dollar


# The six fields of a data line. An absent field has length 0.
cdef struct Record:
    Span kind
    Span name
    Span[2] keys
    Span[2] values


cdef void split_words(Span line, int dollar_names, Words* words) noexcept nogil
cdef void drop_star_comment(Words* words, Shape shape, NameTable keys) noexcept nogil
cdef bint may_hold_spaced_name(Span line, const Words* words) noexcept nogil
cdef bint free_record(
    const Words* words, Shape shape, NameTable keys, bint named, Record* record
) noexcept nogil
cdef bint fixed_record(
    Span line, const Words* words, Shape shape, NameTable keys, bint utf8, Record* record
) noexcept nogil
