"""A piece of a line, borrowed from the chunk of text that holds it."""

from libc.string cimport memcmp, strlen


cdef struct Span:
    const unsigned char* start
    Py_ssize_t length


cdef inline bint is_blank(unsigned char byte) noexcept nogil:
    # Control characters count, which covers tabs, form feeds and the end-of-file mark of DOS.
    return byte <= 32


cdef inline Span between(Span text, Py_ssize_t begin, Py_ssize_t end) noexcept nogil:
    """text[begin:end], clipped to the text and without blanks around it."""
    end = min(end, text.length)
    begin = min(begin, end)
    while begin < end and is_blank(text.start[begin]):
        begin += 1
    while begin < end and is_blank(text.start[end - 1]):
        end -= 1
    return Span(text.start + begin, end - begin)


cdef inline bint equal(Span left, Span right) noexcept nogil:
    return left.length == right.length and memcmp(left.start, right.start, left.length) == 0


cdef inline bint is_keyword(Span word, const char* keyword) noexcept nogil:
    """Whether `word` is the upper-case `keyword`, in any letter case."""
    cdef Py_ssize_t i
    cdef unsigned char byte
    if word.length != <Py_ssize_t> strlen(keyword):
        return False
    for i in range(word.length):
        byte = word.start[i]
        if (byte - 32 if c"a" <= byte <= c"z" else byte) != keyword[i]:
            return False
    return True


cdef inline bytes to_bytes(Span text):
    return (<const char*> text.start)[:text.length]
