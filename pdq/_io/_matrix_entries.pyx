"""The lines of a Matrix Market file that follow its sizes."""

import numpy as np

from pdq._io.text import limits
from pdq._io.text.findings import Fault
from pdq._io.text.growth import grown
from pdq._io.text.source import quoted

cimport cython
from libc.math cimport isfinite
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memchr

from pdq._io.text._number cimport parse_number
from pdq._io.text._span cimport Span, is_blank, to_bytes

cdef enum:
    MOST_FIELDS = 3
    # Room for this many is taken on the header's word. Untouched pages cost nothing.
    TRUSTED_ENTRIES = 16_000_000


@cython.final
cdef class EntryParser:
    """`mirror` is the factor by which an entry appears again across the diagonal, or 0."""

    cdef readonly int64_t line, last_content_line, count
    cdef int64_t declared, max_filler_lines
    cdef int32_t rows, columns, i, j
    cdef int mirror, triangle
    cdef bint is_sparse, has_values
    cdef int32_t[::1] row, column
    cdef double[::1] value

    def __init__(self, shape, declared, is_sparse, has_values, mirror, line):
        self.rows, self.columns = shape
        self.declared, self.mirror = declared, mirror
        self.is_sparse, self.has_values = is_sparse, has_values
        self.line = self.last_content_line = line
        self.max_filler_lines = limits.FILLER_LINES
        self.i, self.j = (mirror < 0) - 1, 0
        room = min(declared, TRUSTED_ENTRIES)
        self.row, self.column = np.empty(room, np.int32), np.empty(room, np.int32)
        self.value = np.empty(room)

    def feed(self, bytes chunk):
        """Each line of `chunk` ends in a line feed."""
        cdef const unsigned char* at = chunk
        cdef const unsigned char* end = at + len(chunk)
        cdef Span[MOST_FIELDS] fields
        cdef int found
        with nogil:
            while at < end:
                self.line += 1
                found = split_line(&at, end, fields)
                if found:
                    self.last_content_line = self.line
                    self.add_entry(fields, found)
                elif self.line - self.last_content_line > self.max_filler_lines:
                    with gil:
                        things = "blank or comment lines in a row"
                        raise limits.too_many(things, self.max_filler_lines, self.line)

    def entries(self):
        count = self.count
        return self.row.base[:count], self.column.base[:count], self.value.base[:count]

    cdef int add_entry(self, const Span* fields, int found) except -1 nogil:
        cdef int width = 2 * self.is_sparse + self.has_values
        cdef double value = 1
        if self.count == self.declared:
            with gil:
                self.fail(f"there are more entries than the {self.declared} declared")
        if found != width:
            with gil:
                self.fail(f"found {found} fields, but each entry has {width}")
        if self.is_sparse:
            self.i = self.index("row", fields[0], self.rows)
            self.j = self.index("column", fields[1], self.columns)
        else:
            self.advance()
        if self.has_values:
            value = parse_number(fields[width - 1])
            if not isfinite(value):
                with gil:
                    self.fail(f"{quoted(to_bytes(fields[width - 1]))} is not a finite number")
        if self.mirror:
            self.check_symmetry(value)
        if self.count == self.value.shape[0]:
            with gil:
                self.grow()
        self.row[self.count], self.column[self.count] = self.i, self.j
        self.value[self.count] = value
        self.count += 1
        return 0

    cdef void advance(self) noexcept nogil:
        """An array runs down each column, or down its part of the lower triangle."""
        self.i += 1
        if self.i == self.rows:
            self.j += 1
            self.i = self.j + (self.mirror < 0) if self.mirror else 0

    cdef int32_t index(self, const char* kind, Span word, int32_t most) except -1 nogil:
        cdef int64_t index = 0
        cdef Py_ssize_t k
        for k in range(word.length):
            if not c"0" <= word.start[k] <= c"9" or index > most:
                index = 0
                break
            index = 10 * index + (word.start[k] - c"0")
        if not 1 <= index <= most:
            with gil:
                shown = quoted(to_bytes(word))
                self.fail(f"the {kind.decode()} {shown} is not an integer from 1 to {most}")
        return <int32_t> index - 1

    cdef int check_symmetry(self, double value) except -1 nogil:
        cdef int triangle = (self.i > self.j) - (self.i < self.j)
        if triangle * self.triangle < 0:
            with gil:
                self.fail("a matrix with symmetry must give only one of its triangles")
        if triangle:
            self.triangle = triangle
        elif self.mirror < 0 and value != 0:
            with gil:
                self.fail("a skew-symmetric matrix must have a zero diagonal")
        return 0

    cdef grow(self):
        self.row = grown(self.row.base, self.count + 1)
        self.column = grown(self.column.base, self.count + 1)
        self.value = grown(self.value.base, self.count + 1)

    cdef fail(self, cause):
        raise Fault(cause, self.line)


cdef inline int split_line(
    const unsigned char** cursor, const unsigned char* end, Span* fields
) noexcept nogil:
    """Pass a line, keep its first fields, and return how many it has. A comment has none."""
    cdef const unsigned char* at = cursor[0]
    cdef const unsigned char* start
    cdef int found = 0
    while at[0] != c"\n":
        if is_blank(at[0]):
            at += 1
        elif at[0] == c"%" and found == 0:
            at = <const unsigned char*> memchr(at, c"\n", end - at)
        else:
            start = at
            while not is_blank(at[0]):
                at += 1
            if found < MOST_FIELDS:
                fields[found] = Span(start, at - start)
            found += 1
    cursor[0] = at + 1
    return found
