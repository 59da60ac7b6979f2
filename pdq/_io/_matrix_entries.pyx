"""The lines of a Matrix Market file that follow its sizes."""

import numpy as np

from pdq._io.text import limits
from pdq._io.text.faults import Fault
from pdq._io.text.growth import grown
from pdq._io.text.source import quoted

cimport cython
from libc.math cimport isfinite
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memchr

from pdq._io.text._number cimport parse_number
from pdq._io.text._span cimport Span, is_blank, to_bytes
from pdq._io.text._words cimport has_byte_below, word_at

cdef enum:
    MOST_FIELDS = 3

cdef enum Outcome:
    FINE
    TOO_MUCH_FILLER
    TOO_MANY_ENTRIES
    WRONG_WIDTH
    BAD_ROW
    BAD_COLUMN
    BAD_VALUE
    BOTH_TRIANGLES
    NONZERO_DIAGONAL


@cython.final
cdef class EntryParser:
    """`mirror` is the factor by which an entry appears again across the diagonal, or 0."""

    cdef readonly int64_t line, last_content_line, count
    cdef int64_t declared, max_filler_lines
    cdef int32_t rows, columns, i, j
    cdef int mirror, triangle, width, found
    cdef Span[MOST_FIELDS] fields
    cdef bint is_sparse, has_values
    cdef int32_t[::1] row, column
    cdef double[::1] value

    def __init__(self, shape, declared, is_sparse, has_values, mirror, line=0, room=0):
        self.rows, self.columns = shape
        self.declared, self.mirror = declared, mirror
        self.is_sparse, self.has_values = is_sparse, has_values
        self.width = 2 * is_sparse + has_values
        self.line = self.last_content_line = line
        self.max_filler_lines = limits.FILLER_LINES
        self.i, self.j = (mirror < 0) - 1, 0
        self.row, self.column = np.empty(room, np.int32), np.empty(room, np.int32)
        self.value = np.empty(room)

    def feed(self, bytes chunk):
        """Each line of `chunk` ends in a line feed."""
        cdef const unsigned char* at = chunk
        cdef const unsigned char* end = at + len(chunk)
        cdef Outcome outcome = FINE
        # The shortest entry takes two bytes.
        self.make_room(min(self.count + len(chunk) // 2, self.declared))
        with nogil:
            while at < end and outcome == FINE:
                self.line += 1
                self.found = split_line(&at, end, self.fields)
                if self.found:
                    self.last_content_line = self.line
                    outcome = self.add_entry()
                elif self.line - self.last_content_line > self.max_filler_lines:
                    outcome = TOO_MUCH_FILLER
        if outcome != FINE:
            raise Fault(self.cause(outcome), self.line)

    def absorb(self, EntryParser part):
        """Add what another parser found in the next chunk, unless `feed` might refuse that."""
        if (
            self.count + part.count > self.declared
            or self.triangle * part.triangle < 0
            or self.line + part.line - self.last_content_line > self.max_filler_lines
        ):
            return False
        self.make_room(self.count + part.count)
        cdef int64_t k
        with nogil:
            for k in range(part.count):
                if self.is_sparse:
                    self.i, self.j = part.row[k], part.column[k]
                else:
                    self.advance()
                self.store(part.value[k])
        if part.count:
            self.last_content_line = self.line + part.last_content_line
        self.line += part.line
        self.triangle = self.triangle or part.triangle
        return True

    def entries(self):
        count = self.count
        return self.row.base[:count], self.column.base[:count], self.value.base[:count]

    cdef make_room(self, int64_t entries):
        self.row, self.column = grown(self.row.base, entries), grown(self.column.base, entries)
        self.value = grown(self.value.base, entries)

    cdef inline Outcome add_entry(self) noexcept nogil:
        if self.count == self.declared:
            return TOO_MANY_ENTRIES
        if self.found != self.width:
            return WRONG_WIDTH
        if self.is_sparse:
            self.i = index_of(self.fields[0], self.rows)
            self.j = index_of(self.fields[1], self.columns)
            if self.i < 0 or self.j < 0:
                return BAD_ROW if self.i < 0 else BAD_COLUMN
        else:
            self.advance()
        cdef double value = parse_number(self.fields[self.width - 1]) if self.has_values else 1
        if not isfinite(value):
            return BAD_VALUE
        self.store(value)
        return self.symmetry(value) if self.mirror else FINE

    cdef inline void store(self, double value) noexcept nogil:
        self.row[self.count], self.column[self.count] = self.i, self.j
        self.value[self.count] = value
        self.count += 1

    cdef inline void advance(self) noexcept nogil:
        """An array runs down each column, or down its part of the lower triangle."""
        self.i += 1
        if self.i == self.rows:
            self.j += 1
            self.i = self.j + (self.mirror < 0) if self.mirror else 0

    cdef inline Outcome symmetry(self, double value) noexcept nogil:
        cdef int triangle = (self.i > self.j) - (self.i < self.j)
        if triangle == 0:
            return NONZERO_DIAGONAL if self.mirror < 0 and value != 0 else FINE
        if triangle == -self.triangle:
            return BOTH_TRIANGLES
        self.triangle = triangle
        return FINE

    cdef str cause(self, Outcome outcome):
        if outcome == TOO_MUCH_FILLER:
            return limits.too_many("blank or comment lines in a row", self.max_filler_lines).cause
        if outcome == TOO_MANY_ENTRIES:
            return f"there are more entries than the {self.declared} declared"
        if outcome == WRONG_WIDTH:
            return f"found {self.found} fields, but each entry has {self.width}"
        if outcome == BAD_ROW:
            return f"the row {self.shown(0)} is not an integer from 1 to {self.rows}"
        if outcome == BAD_COLUMN:
            return f"the column {self.shown(1)} is not an integer from 1 to {self.columns}"
        if outcome == BAD_VALUE:
            return f"{self.shown(self.width - 1)} is not a finite number"
        if outcome == BOTH_TRIANGLES:
            return "a matrix with symmetry must give only one of its triangles"
        return "a skew-symmetric matrix must have a zero diagonal"

    cdef str shown(self, int field):
        return quoted(to_bytes(self.fields[field]))


cdef inline int32_t index_of(Span word, int32_t most) noexcept nogil:
    """Counted from 0; or −1, unless the word is an integer from 1 to `most`."""
    cdef int64_t index = 0
    cdef Py_ssize_t k
    for k in range(word.length):
        if not c"0" <= word.start[k] <= c"9" or index > most:
            return -1
        index = 10 * index + (word.start[k] - c"0")
    return <int32_t> index - 1 if index <= most else -1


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
            while end - at >= 8 and not has_byte_below(word_at(at), c" " + 1):
                at += 8
            while not is_blank(at[0]):
                at += 1
            if found < MOST_FIELDS:
                fields[found] = Span(start, at - start)
            found += 1
    cursor[0] = at + 1
    return found
