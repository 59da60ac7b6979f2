"""Collects the records of the data sections, as the file states them."""

cimport cython
from libc.math cimport INFINITY, NAN, isinf, isnan
from libc.stdint cimport int32_t, int64_t, uint8_t, uint16_t
from libc.string cimport memchr

from pdq._io.mps._fields cimport (
    BOUND_RECORD,
    COLUMN_RECORD,
    ROW_RECORD,
    VECTOR_RECORD,
    Record,
    Shape,
    Words,
    drop_star_comment,
    fixed_record,
    free_record,
    may_hold_spaced_name,
    split_words,
)
from pdq._io.text._name_table cimport NameTable
from pdq._io.text._number cimport parse_number
from pdq._io.text._span cimport Span, between, equal, is_blank, is_keyword, to_bytes

import numpy as np

from pdq._io.text import Fault, Note, limits, quoted
from pdq._io.text.growth import grown


cpdef enum Layout:
    FREE
    FIXED
    FIXED_UTF8


cpdef enum Section:
    OTHER
    ROWS
    COLUMNS
    RHS
    RANGES
    BOUNDS
    QUADRATIC


# A value that the file does not give is NaN. `line` is the last line that gave one.
cdef struct Row:
    double rhs
    double range
    int64_t line
    uint8_t kind


# `bound_set` is the number of the set that gave its bounds, or -1. `last_bound` has the two letters
# of their last type, the first in its low byte. Either flag makes it integer.
cdef struct Column:
    double lower
    double upper
    int64_t line
    int32_t bound_set
    uint16_t last_bound
    uint8_t is_marked
    uint8_t has_integer_bound


cdef struct Entry:
    double value
    int64_t line
    int32_t row
    int32_t column


ROW = np.dtype([("rhs", "f8"), ("range", "f8"), ("line", "i8"), ("kind", "u1")], align=True)
COLUMN = np.dtype(
    [
        ("lower", "f8"), ("upper", "f8"), ("line", "i8"), ("bound_set", "i4"), ("last_bound", "u2"),
        ("is_marked", "u1"), ("has_integer_bound", "u1"),
    ],
    align=True,
)
ENTRY = np.dtype([("value", "f8"), ("line", "i8"), ("row", "i4"), ("column", "i4")], align=True)

IGNORED_SET = "only the first {section} set is read, so {} is ignored"
JOINED_SET = "no two BOUNDS sets share a column, so {} is read as well as the first"

EXPECTED_FIELDS = {
    ROWS: "a row type and a name",
    COLUMNS: "a column, then one or two pairs of row and value",
    RHS: "a set name, then one or two pairs of row and value",
    RANGES: "a set name, then one or two pairs of row and value",
    BOUNDS: "a bound type, a set name, a column and a value",
    QUADRATIC: "two columns and a value",
}


@cython.final
cdef class MpsParser:
    """Reads one file in one layout. Each method raises `Fault` at a line that it cannot take.

    `may_be_fixed` turns true when a line read as free format could mean something else as fixed.
    """

    cdef readonly int64_t line
    cdef readonly bint may_be_fixed
    cdef readonly NameTable row_names, column_names
    cdef Layout layout
    cdef Section section
    cdef Row[::1] row_data
    cdef Column[::1] column_data
    cdef Entry[::1] entry_data
    cdef Py_ssize_t entry_count, max_entries
    cdef Entry[::1] quadratic_data
    cdef Py_ssize_t quadratic_count
    cdef int64_t last_content_line, max_filler_lines
    cdef int32_t column, quadratic_column
    cdef bint in_integer_block, bounds_may_declare, bound_sets_overlap
    cdef NameTable set_names
    cdef int32_t current_set  # -1 before the section's first record
    cdef dict sets_by_section, notes_by_kind

    def __cinit__(self, Layout layout, bint bounds_may_declare):
        self.layout = layout
        self.bounds_may_declare = bounds_may_declare
        self.section = OTHER
        self.max_entries = limits.ENTRIES
        self.max_filler_lines = limits.FILLER_LINES
        self.row_names = NameTable("row")
        self.column_names = NameTable("column")
        self.row_data = np.empty(0, ROW)
        self.column_data = np.empty(0, COLUMN)
        self.entry_data = np.empty(0, ENTRY)
        self.quadratic_data = np.empty(0, ENTRY)
        self.column = self.quadratic_column = -1
        self.sets_by_section = {}
        self.notes_by_kind = {}

    def feed(self, bytes chunk, read_outline):
        """Read whole lines, each ending in LF.

        Headers, sense comments and the lines of other sections go to `read_outline(text, line)`,
        which returns the section that is open after them.
        """
        cdef const unsigned char* start = chunk
        cdef const unsigned char* end = start + len(chunk)
        cdef const unsigned char* newline
        cdef Span text
        with nogil:
            while start < end:
                newline = <const unsigned char*> memchr(start, c"\n", end - start)
                text = Span(start, (newline if newline != NULL else end) - start)
                start += text.length + 1
                self.line += 1
                if self.read_line(text, read_outline):
                    self.last_content_line = self.line
                elif self.line - self.last_content_line > self.max_filler_lines:
                    self.exceed("blank or comment lines in a row", self.max_filler_lines)

    def records(self):
        """Once the file has ended: the entries of A and of Q, the rows and the columns."""
        cdef Py_ssize_t j
        # Of sets that overlap, only the first counts.
        for j in range(self.column_names.count if self.bound_sets_overlap else 0):
            if self.column_data[j].bound_set > 0:
                clear_bounds(&self.column_data[j])
        return (
            self.entry_data.base[:self.entry_count],
            self.quadratic_data.base[:self.quadratic_count],
            self.row_data.base[:self.row_names.count],
            self.column_data.base[:self.column_names.count],
        )

    def set_names_of(self, Section section):
        """Those that count, and those that are ignored. The file must have ended."""
        if section not in self.sets_by_section:
            return [], []
        names = self.sets_by_section[section][0].lines().splitlines()
        counted = len(names) if section == BOUNDS and not self.bound_sets_overlap else 1
        return names[:counted], names[counted:]

    def notes(self):
        untrue = JOINED_SET if self.bound_sets_overlap else IGNORED_SET, BOUNDS
        return [Note(*note) for kind, note in self.notes_by_kind.items() if kind != untrue]

    cdef bint read_line(self, Span text, read_outline) except -1 nogil:
        """False if the line is blank or a comment."""
        if text.length == 0 or is_plain_comment(text):
            return False
        if self.section != OTHER and is_blank(text.start[0]):
            return self.read_record(text)
        cdef Span content = between(text, 0, text.length)
        if content.length == 0 or content.start[0] == c"$":
            return False
        with gil:
            self.enter(read_outline(to_bytes(text), self.line))
        return True

    cdef int enter(self, Section section) except -1:
        """Switch sections. One that is opened again goes on with the sets that it had."""
        if section != self.section:
            self.sets_by_section[self.section] = self.set_names, self.current_set
            sets = self.sets_by_section.get(section) or (NameTable("set"), -1)
            self.set_names, self.current_set = sets
            self.section = section
        return 0

    cdef bint read_record(self, Span text) except -1 nogil:
        """False if the line is blank or a comment."""
        cdef Words words
        cdef Record record
        split_words(text, 0, &words)
        if words.commented:
            self.keep_dollar_column(text, &words)
        if words.count == 0:
            return False
        if self.section == COLUMNS and self.read_marker(&words):
            return True
        self.cut_fields(text, &words, &record)
        if self.section == COLUMNS:
            self.read_entries(&record)
        elif self.section == ROWS:
            self.read_row(&record)
        elif self.section == BOUNDS:
            self.read_bound(&record)
        elif self.section == QUADRATIC:
            self.read_quadratic_entries(&record)
        else:
            self.read_vector(&record)
        return True

    cdef int keep_dollar_column(self, Span text, Words* words) except -1 nogil:
        """Split again if the `$` opens a column's name, as one does in Netlib's pang."""
        cdef Words longer
        cdef int at = words.count
        split_words(text, 0b11 | 1 << at if self.section == QUADRATIC else 1 << at, &longer)
        cdef bint known = self.column_names.find(longer.at[at]) >= 0
        if known and (self.section == QUADRATIC or (self.section == BOUNDS and 1 <= at <= 2)):
            words[0] = longer
        elif self.section == COLUMNS and at == 0 and self.opens_entry(&longer):
            words[0] = longer
            if not known:
                self.note("{} is read as a column and not as a comment", longer.at[0])
        return 0

    cdef bint opens_entry(self, const Words* words) noexcept nogil:
        return (
            words.count >= 3
            and words.at[0].length > 1
            and self.row_names.find(words.at[1]) >= 0
            and not isnan(parse_number(words.at[2]))
        )

    cdef int cut_fields(self, Span text, Words* words, Record* record) except -1 nogil:
        cdef Shape shape = shape_of(self.section)
        cdef bint fits
        if shape == BOUND_RECORD or self.section == QUADRATIC:
            fits = self.fill_record(text, words, shape, self.column_names, record)
        else:
            fits = self.fill_record(text, words, shape, self.row_names, record)
        if not fits:
            with gil:
                self.fail(
                    "expected " + EXPECTED_FIELDS[self.section] + ", but found {}",
                    between(text, 0, text.length),
                )
        return 0

    cdef bint fill_record(
        self, Span text, Words* words, Shape shape, NameTable keys, Record* record
    ) noexcept nogil:
        if self.layout != FREE:
            return fixed_record(text, words, shape, keys, self.layout == FIXED_UTF8, record)
        drop_star_comment(words, shape, keys)
        self.may_be_fixed |= may_hold_spaced_name(text, words)
        if shape == BOUND_RECORD:
            return free_record(words, shape, keys, self.bound_names_its_set(words), record)
        return free_record(words, shape, keys, shape != VECTOR_RECORD or words.count % 2, record)

    cdef bint bound_names_its_set(self, const Words* words) noexcept nogil:
        """Three words are "type set column" or "type column value"."""
        if words.count != 3:
            return words.count > 3
        if isnan(parse_number(words.at[2])):
            return not needs_value(words.at[0]) or self.column_names.find(words.at[1]) < 0
        if needs_value(words.at[0]) or self.column_names.find(words.at[2]) < 0:
            return False
        cdef bint first_is_unnamed = self.set_names.count and self.set_names.name(0).length == 0
        return self.column_names.find(words.at[1]) < 0 or not first_is_unnamed

    cdef int read_row(self, const Record* record) except -1 nogil:
        cdef int32_t row = self.row_names.count
        if record.kind.length != 1 or record.kind.start[0] not in b"NLGEnlge":
            self.fail("the row type {} is none of N, L, G and E", record.kind)
        if self.row_names.intern(record.name) != row:
            self.fail("row {} is declared twice", record.name)
        if row == self.row_data.shape[0]:
            with gil:
                self.row_data = grown(self.row_data.base, row + 1)
        cdef uint8_t upper_case = record.kind.start[0] & ~0x20
        self.row_data[row] = Row(NAN, NAN, self.line, upper_case)
        return 0

    cdef bint read_marker(self, const Words* words) except -1 nogil:
        """False if the line is no marker."""
        cdef int i
        cdef Span kind
        for i in range(words.count - 1):
            if words.at[i].start[0] == c"*" and i > 2:
                break
            if is_keyword(words.at[i], "'MARKER'"):
                kind = words.at[i + 1]
                if is_keyword(kind, "'SOSORG'") or is_keyword(kind, "'SOSEND'"):
                    self.fail("SOS constraints (marker {}) are not supported", kind)
                if not (is_keyword(kind, "'INTORG'") or is_keyword(kind, "'INTEND'")):
                    self.fail("the marker {} is neither 'INTORG' nor 'INTEND'", kind)
                self.in_integer_block = is_keyword(kind, "'INTORG'")
                return True
        return False

    cdef int read_entries(self, const Record* record) except -1 nogil:
        cdef int pair
        self.select_column(record)
        if self.entry_count + 2 > self.entry_data.shape[0]:
            with gil:
                self.entry_data = grown(self.entry_data.base, self.entry_count + 2)
        for pair in range(pairs_in(record)):
            self.set_entry(
                &self.entry_data[self.entry_count], self.declared_row(record.keys[pair]),
                self.column, record.values[pair],
            )
            self.entry_count += 1
        return 0

    cdef int read_quadratic_entries(self, const Record* record) except -1 nogil:
        cdef int pair
        if record.name.length > 0 or self.quadratic_column < 0:
            self.quadratic_column = self.declared_column(record.name)
        if self.quadratic_count + 2 > self.quadratic_data.shape[0]:
            with gil:
                self.quadratic_data = grown(self.quadratic_data.base, self.quadratic_count + 2)
        for pair in range(pairs_in(record)):
            self.set_entry(
                &self.quadratic_data[self.quadratic_count], self.quadratic_column,
                self.declared_column(record.keys[pair]), record.values[pair],
            )
            self.quadratic_count += 1
        return 0

    cdef inline int set_entry(self, Entry* entry, int row, int column, Span word) except -1 nogil:
        cdef double value = self.number(word)
        if isinf(value):
            self.fail("the coefficient {} is not finite", word)
        if self.entry_count + self.quadratic_count == self.max_entries:
            self.exceed("matrix entries", self.max_entries)
        entry[0] = Entry(value, self.line, row, column)
        return 0

    cdef int select_column(self, const Record* record) except -1 nogil:
        if record.name.length == 0:
            if self.column < 0:
                self.fail("the entry in row {} names no column", record.keys[0])
        elif self.column < 0 or not equal(record.name, self.column_names.name(self.column)):
            self.column = self.declare_column(record.name)
        self.column_data[self.column].is_marked |= self.in_integer_block
        return 0

    cdef int32_t declare_column(self, Span name) except -1 nogil:
        cdef int32_t known = self.column_names.count, column = self.column_names.intern(name)
        if column == known:
            if known == self.column_data.shape[0]:
                with gil:
                    self.column_data = grown(self.column_data.base, known + 1)
            self.column_data[known].line, self.column_data[known].is_marked = self.line, False
            clear_bounds(&self.column_data[known])
        return column

    cdef int read_vector(self, const Record* record) except -1 nogil:
        """A line of RHS or RANGES."""
        cdef bint counts = self.select_set(record.name)
        cdef int pair
        cdef Row* row
        cdef double value
        cdef double* target
        for pair in range(pairs_in(record)):
            row = &self.row_data[self.declared_row(record.keys[pair])]
            value = self.number(record.values[pair])
            if counts:
                target = &row.rhs if self.section == RHS else &row.range
                if not isnan(target[0]):
                    self.note("{section} gives row {} twice; the last counts", record.keys[pair])
                target[0] = value
                row.line = self.line
        return 0

    cdef int read_bound(self, const Record* record) except -1 nogil:
        cdef int32_t index = self.column_names.find(record.keys[0])
        cdef double value = NAN
        if is_keyword(record.kind, "SC") or is_keyword(record.kind, "SI"):
            self.fail("semi-continuous bounds (type {}) are not supported", record.kind)
        if index < 0:
            if not self.bounds_may_declare:
                self.fail("column {} is not declared in COLUMNS", record.keys[0])
            self.note("column {} appears only in BOUNDS", record.keys[0])
            index = self.declare_column(record.keys[0])
        if record.values[0].length > 0:
            value = self.number(record.values[0])
        elif needs_value(record.kind):
            self.fail("the bound on column {} has no value", record.keys[0])
        cdef Column column = self.column_data[index]
        cdef bint is_first_set = self.select_set(record.name)
        cdef bint is_shared = column.bound_set not in (-1, self.current_set)
        if is_shared:
            self.bound_sets_overlap = True
            clear_bounds(&column)
        if not apply_bound(&column, record.kind, value):
            self.fail("the bound type {} is unknown", record.kind)
        if is_first_set or not is_shared:
            column.line, column.bound_set = self.line, self.current_set
            self.column_data[index] = column
        return 0

    cdef bint select_set(self, Span name) except -1 nogil:
        """Whether the record is in the section's first set. No name repeats the one before."""
        cdef int32_t known = self.set_names.count
        if name.length > 0 or known == 0:
            self.current_set = self.set_names.intern(name)
            if self.current_set == known and known > 0:
                with gil:
                    self.note(IGNORED_SET, name)
                    if self.section == BOUNDS:
                        self.note(JOINED_SET, name)
        return self.current_set == 0

    cdef int32_t declared_row(self, Span name) except -1 nogil:
        cdef int32_t row = self.row_names.find(name)
        if row < 0:
            self.fail("row {} is not declared in ROWS", name)
        return row

    cdef int32_t declared_column(self, Span name) except -1 nogil:
        cdef int32_t column = self.column_names.find(name)
        if column < 0:
            self.fail("column {} is not declared in COLUMNS", name)
        return column

    cdef double number(self, Span word) except? -1e300 nogil:
        cdef double value = parse_number(word)
        if isnan(value):
            self.fail("{} is not a number", word)
        return value

    cdef int fail(self, str cause, Span culprit) except -1 with gil:
        raise Fault(cause.format(quoted(to_bytes(culprit))), self.line)

    cdef int exceed(self, str things, int64_t limit) except -1 with gil:
        raise limits.too_many(things, limit, self.line)

    cdef int note(self, str text, Span culprit) except -1 with gil:
        kind = text, self.section
        if kind not in self.notes_by_kind:
            text = text.format(quoted(to_bytes(culprit)), section=Section(self.section).name)
            self.notes_by_kind[kind] = [self.line, text, 0]
        self.notes_by_kind[kind][2] += 1
        return 0


cdef inline bint is_plain_comment(Span text) noexcept nogil:
    if text.start[0] == c"*":
        return not is_keyword(Span(text.start, min(text.length, 7)), "*SENSE:")
    return text.start[0] == c"$"


cdef inline Shape shape_of(Section section) noexcept nogil:
    if section == COLUMNS or section == QUADRATIC:
        return COLUMN_RECORD
    if section == ROWS:
        return ROW_RECORD
    return BOUND_RECORD if section == BOUNDS else VECTOR_RECORD


cdef inline int pairs_in(const Record* record) noexcept nogil:
    return (record.keys[0].length > 0) + (record.keys[1].length > 0)


cdef bint needs_value(Span kind) noexcept nogil:
    return sets_lower(kind) or sets_upper(kind)


cdef bint sets_lower(Span kind) noexcept nogil:
    return is_keyword(kind, "LO") or is_keyword(kind, "LI") or is_keyword(kind, "FX")


cdef bint sets_upper(Span kind) noexcept nogil:
    return is_keyword(kind, "UP") or is_keyword(kind, "UI") or is_keyword(kind, "FX")


cdef void clear_bounds(Column* column) noexcept nogil:
    column.lower, column.upper, column.bound_set, column.has_integer_bound = NAN, NAN, -1, False
    column.last_bound = 0


cdef bint apply_bound(Column* column, Span kind, double value) noexcept nogil:
    """False if there is no such kind of bound."""
    if needs_value(kind):
        if sets_lower(kind):
            column.lower = value
        if sets_upper(kind):
            column.upper = value
        column.has_integer_bound |= is_keyword(kind, "LI") or is_keyword(kind, "UI")
    elif is_keyword(kind, "MI"):
        column.lower = -INFINITY
    elif is_keyword(kind, "PL"):
        column.upper = INFINITY
    elif is_keyword(kind, "FR"):
        column.lower, column.upper = -INFINITY, INFINITY
    elif is_keyword(kind, "BV"):
        column.lower, column.upper, column.has_integer_bound = 0, 1, True
    else:
        return False
    column.last_bound = (kind.start[0] | kind.start[1] << 8) & ~0x2020
    return True
