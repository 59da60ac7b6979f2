"""Collects the objective, the rows and the bounds of an LP-format file, token by token."""

import numpy as np

from pdq._io.text import Fault, limits, quoted
from pdq._io.text.growth import grown

cimport cython
from libc.math cimport INFINITY, NAN, isinf
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memchr

from pdq._io.lp._brackets cimport OUTSIDE, Brackets
from pdq._io.lp._tokens cimport (
    ARROW,
    AT_LEAST,
    AT_MOST,
    CLOSING,
    END_OF_LINE,
    EQUALS,
    NAME,
    NUMBER,
    OPENING,
    POWER,
    SIGN,
    TIMES,
    UNKNOWN,
    Kind,
    Token,
    take_label,
    take_token,
    take_token_in_brackets,
)
from pdq._io.text._name_table cimport NameTable
from pdq._io.text._span cimport Span, between, is_keyword, to_bytes


cpdef enum Section:
    START, OBJECTIVE, ROWS, BOUNDS, GENERAL, BINARY, UNSUPPORTED, ENDED

cdef enum:
    NONE = -1
    LONGEST_KEYWORD = 16

# The objective is row −1.
cdef packed struct Entry:
    double value
    int32_t row
    int32_t column

# A row, with the number of its label or NONE; or a column, with its kind of integer or 0.
# `line` is where a row ends, or where a column is first named or last bounded.
# A column's lower bound is NaN until the file gives one.
cdef packed struct Line:
    double lower
    double upper
    int64_t line
    int32_t mark

ENTRY = np.dtype([("value", np.float64), ("row", np.int32), ("column", np.int32)])
LINE = np.dtype([("lower", "f8"), ("upper", "f8"), ("line", "i8"), ("mark", "i4")])

# The row or objective being read. A number waits in `number` to see whether a name follows.
cdef struct Statement:
    int32_t label
    bint has_begun
    bint has_columns
    bint needs_sign
    bint has_number
    double sign  # 0 while none is pending
    double number
    double constant
    Kind left_relation
    double left
    Kind relation


class StrayText(Fault):
    """Text where no section takes any."""


@cython.final
cdef class LpParser:
    """`header(line, section)` gives the section that a line opens and its keyword's length."""

    cdef readonly NameTable row_names, column_names
    cdef readonly int64_t line
    cdef readonly double offset
    cdef readonly bytes objective_name
    cdef readonly Section section
    cdef NameTable keywords
    cdef Brackets brackets
    cdef object header
    cdef Statement now
    cdef Entry[::1] entry
    cdef Line[::1] row, column
    cdef int64_t entry_count, row_count, filler, most_filler, most_entries

    def __init__(self, keywords, header):
        """Only a line that begins with one of the lower-case `keywords` can be a header."""
        self.row_names, self.column_names = NameTable("row"), NameTable("column")
        self.keywords, self.header = NameTable("keyword"), header
        self.brackets, self.objective_name = Brackets(), b"obj"
        for word in keywords:
            self.keywords.intern(Span(<const unsigned char*> word, len(word)))
        self.entry, self.row, self.column = np.empty(1, ENTRY), np.empty(1, LINE), np.empty(1, LINE)
        self.most_filler, self.most_entries = limits.FILLER_LINES, limits.ENTRIES
        self.reset()

    def records(self):
        """The entries, the products in brackets, the rows and the columns."""
        return (
            self.entry.base[:self.entry_count],
            self.brackets.product.base[:self.brackets.count],
            self.row.base[:self.row_count],
            self.column.base[:self.column_names.count],
        )

    def feed(self, bytes chunk):
        """Whole lines."""
        cdef const unsigned char* start = chunk
        cdef const unsigned char* stop = start + len(chunk)
        cdef const unsigned char* end
        cdef const unsigned char* comment
        cdef Span line
        while start < stop:
            end = <const unsigned char*> memchr(start, c"\n", stop - start)
            comment = <const unsigned char*> memchr(start, c"\\", end - start)
            self.line += 1
            line = Span(start, (comment if comment else end) - start)
            self.read_line(between(line, 0, line.length))
            start = end + 1

    cdef int read_line(self, Span rest) except -1:
        self.filler = 0 if rest.length else self.filler + 1
        if self.filler > self.most_filler:
            raise limits.too_many("blank or comment lines in a row", self.most_filler, self.line)
        if rest.length == 0:
            return 0
        if self.may_be_header(rest) and (opened := self.header(to_bytes(rest), self.section)):
            self.finish_statement()
            self.section, rest = opened[0], between(rest, opened[1], rest.length)
        if rest.length == 0:
            return 0
        if self.section == OBJECTIVE or self.section == ROWS:
            self.read_terms(rest)
        elif self.section == BOUNDS:
            while rest.length:
                self.read_bound(&rest)
        elif self.section == GENERAL or self.section == BINARY:
            while rest.length:
                self.mark_integer(take_token(&rest))
        else:
            raise StrayText(f"found {quoted(to_bytes(rest))}", self.line)
        return 0

    cdef bint may_be_header(self, Span rest) noexcept:
        cdef unsigned char[LONGEST_KEYWORD] word
        cdef int length = 0
        while length < min(rest.length, LONGEST_KEYWORD):
            word[length] = rest.start[length] | 32
            if not c"a" <= word[length] <= c"z":
                break
            length += 1
        return self.now.sign == 0 and self.keywords.find(Span(&word[0], length)) >= 0

    cdef int read_terms(self, Span rest) except -1:
        cdef Span label = take_label(&rest)
        cdef Token token
        cdef int32_t column
        if label.length:
            self.begin_labelled(label)
        while (token := self.next_token(&rest)).kind != END_OF_LINE:
            if self.brackets.place != OUTSIDE:
                column = self.column_of(token) if token.kind == NAME else NONE
                self.brackets.read(token, column, self.line)
            elif self.now.relation == END_OF_LINE:
                self.read_term(token)
            elif token.kind == SIGN:
                self.now.sign = token.value * (self.now.sign or 1)
            elif token.kind == NUMBER:
                self.finish_row(token.value * (self.now.sign or 1))
                if (label := take_label(&rest)).length:
                    self.begin_labelled(label)
                elif rest.length:
                    self.refuse(take_token(&rest), "the line to end after the right-hand side")
            else:
                self.refuse(token, "a number on the right-hand side")
        if self.now.left_relation != END_OF_LINE and self.now.relation == END_OF_LINE:
            if self.now.has_number and not self.now.has_columns:
                self.finish_statement()
        return 0

    cdef inline Token next_token(self, Span* rest) noexcept:
        return take_token(rest) if self.brackets.place == OUTSIDE else take_token_in_brackets(rest)

    cdef int begin_labelled(self, Span label) except -1:
        cdef int32_t known = self.row_names.count
        if self.section == OBJECTIVE:
            if self.now.has_begun:
                raise Fault(f"{quoted(to_bytes(label))} comes before Subject To", self.line)
            self.objective_name = to_bytes(label)
        else:
            self.finish_statement()
            self.now.label = self.row_names.intern(label)
            if self.now.label < known:
                raise Fault(f"the row name {quoted(to_bytes(label))} is repeated", self.line)
        self.now.has_begun = True
        return 0

    cdef int read_term(self, Token token) except -1:
        cdef Statement* now = &self.now
        if token.kind == SIGN:
            self.take_constant()
            now.sign, now.needs_sign = token.value * (now.sign or 1), False
        elif token.kind == NUMBER or token.kind == NAME:
            if now.needs_sign and now.left_relation != END_OF_LINE:
                self.finish_statement()
            if now.needs_sign or (now.has_number and token.kind == NUMBER):
                self.refuse(token, "+ or - between terms")
            if token.kind == NAME:
                self.add_entry(token, now.number if now.has_number else now.sign or 1)
                now.has_number, now.has_columns, now.needs_sign = False, True, True
            else:
                now.number, now.has_number = token.value * (now.sign or 1), True
            now.sign = 0
        elif _is_relation(token.kind) and self.section == ROWS and now.sign == 0:
            if now.has_number and not now.has_columns and now.left_relation == END_OF_LINE:
                now.left, now.left_relation = now.constant + now.number, token.kind
                now.constant, now.has_number = 0, False
            else:
                self.take_constant()
                now.relation = token.kind
        elif token.kind == OPENING and self.section == OBJECTIVE:
            if now.needs_sign or now.has_number:
                raise Fault("expected + or - before the brackets", self.line)
            self.brackets.open(now.sign or 1)
            now.sign, now.needs_sign = 0, True
        elif token.kind != TIMES or not now.has_number:
            self.refuse(token, "a term")
        now.has_begun = True
        return 0

    cdef int take_constant(self) except -1:
        if self.now.has_number:
            if isinf(self.now.number):
                raise Fault("a constant in an expression must be finite", self.line)
            self.now.constant += self.now.number
            self.now.has_number = False
        return 0

    cdef int add_entry(self, Token name, double value) except -1:
        if isinf(value):
            raise Fault(f"the coefficient of {quoted(to_bytes(name.text))} is infinite", self.line)
        if self.entry_count == self.most_entries:
            raise limits.too_many("matrix entries", self.most_entries, self.line)
        if self.entry_count == self.entry.shape[0]:
            self.entry = grown(self.entry.base, self.entry_count + 1)
        cdef int32_t j = self.column_of(name), i = <int32_t> self.row_count
        self.entry[self.entry_count] = Entry(value, NONE if self.section == OBJECTIVE else i, j)
        self.entry_count += 1
        return 0

    cdef int finish_statement(self) except -1:
        cdef Statement* now = &self.now
        cdef bint has_terms = now.has_number or now.has_columns or now.constant != 0
        if self.brackets.place != OUTSIDE:
            raise Fault("the brackets before this do not end in ] / 2", self.line)
        if now.sign != 0 or now.relation != END_OF_LINE:
            raise Fault("the expression before this is cut off", self.line)
        self.take_constant()
        if self.section == OBJECTIVE:
            self.offset = now.constant
        elif now.left_relation != END_OF_LINE and has_terms:
            self.finish_row(0)
        elif now.has_begun:
            raise Fault("the row before this has no right-hand side", self.line)
        self.reset()
        return 0

    cdef int finish_row(self, double right) except -1:
        cdef Statement* now = &self.now
        if self.row_count == self.row.shape[0]:
            if self.row_count >= limits.DIMENSION:
                raise limits.too_many("rows", limits.DIMENSION, self.line)
            self.row = grown(self.row.base, self.row_count + 1)
        self.row[self.row_count] = Line(-INFINITY, INFINITY, self.line, now.label)
        self.confine(
            &self.row[self.row_count], now.left - now.constant, now.left_relation, now.relation,
            right - now.constant,
        )
        self.row_count += 1
        self.reset()
        return 0

    cdef int read_bound(self, Span* rest) except -1:
        """[number relation] name [relation number | free], on one line."""
        cdef double left = 0, right = 0
        cdef Kind left_relation = END_OF_LINE, relation = END_OF_LINE
        cdef Span ahead = rest[0]
        cdef Token token = take_token(&ahead)
        if token.kind != NAME:
            left = self.signed_number(rest)
            token = take_token(rest)
            left_relation = token.kind
            if not _is_relation(left_relation):
                self.refuse(token, "<=, >= or =")
        cdef int32_t j = self.column_of(take_token(rest))
        ahead = rest[0]
        token = take_token(&ahead)
        if _is_relation(token.kind):
            rest[0], relation = ahead, token.kind
            right = self.signed_number(rest)
        elif left_relation == END_OF_LINE:
            if not is_keyword(token.text, "FREE"):
                self.refuse(token, "<=, >=, = or free")
            rest[0], left_relation, relation = ahead, AT_MOST, AT_MOST
            left, right = -INFINITY, INFINITY
        self.column[j].line = self.line
        return self.confine(&self.column[j], left, left_relation, relation, right)

    cdef int confine(
        self, Line* line, double left, Kind first, Kind second, double right
    ) except -1:
        """left `first` line `second` right, where END_OF_LINE leaves a side out."""
        if first != END_OF_LINE and second != END_OF_LINE and (first != second or first == EQUALS):
            raise Fault("a range needs two <= or two >=", self.line)
        if first == AT_MOST or first == EQUALS:
            line.lower = left
        if first == AT_LEAST or first == EQUALS:
            line.upper = left
        if second == AT_LEAST or second == EQUALS:
            line.lower = right
        if second == AT_MOST or second == EQUALS:
            line.upper = right
        if line.lower >= 1e20 or line.upper <= -1e20:
            raise Fault("nothing can meet this infinite bound", self.line)
        return 0

    cdef double signed_number(self, Span* rest) except? -1:
        cdef Token token = take_token(rest)
        cdef double sign = 1
        if token.kind == SIGN:
            sign, token = token.value, take_token(rest)
        if token.kind != NUMBER:
            self.refuse(token, "a number")
        if rest.length and rest.start[0] > 32 and rest.start[0] not in b"<>=":
            self.refuse(take_token(rest), "the number to end")
        return sign * token.value

    cdef int mark_integer(self, Token name) except -1:
        cdef int32_t j = self.column_of(name)
        self.column[j].mark = max(self.column[j].mark, <int32_t> self.section)
        return 0

    cdef int32_t column_of(self, Token name) except -1:
        if name.kind != NAME:
            self.refuse(name, "a name")
        cdef int32_t known = self.column_names.count, j = self.column_names.intern(name.text)
        if j == known:
            if j == self.column.shape[0]:
                self.column = grown(self.column.base, j + 1)
            self.column[j] = Line(NAN, INFINITY, self.line, 0)
        return j

    cdef void reset(self) noexcept:
        self.now = Statement(NONE, 0, 0, 0, 0, 0, 0, 0, END_OF_LINE, 0, END_OF_LINE)

    cdef int refuse(self, Token token, str expected) except -1:
        if token.kind in (OPENING, CLOSING, POWER, TIMES) and self.section == ROWS:
            raise Fault("quadratic constraints are not supported", self.line)
        if token.kind in (POWER, TIMES) and self.section == OBJECTIVE:
            raise Fault("quadratic terms go in brackets, as in [ x ^ 2 + 4 x * y ] / 2", self.line)
        if token.kind == ARROW:
            raise Fault("indicator constraints are not supported", self.line)
        found = quoted(to_bytes(token.text)) if token.text.length else "the end of the line"
        if token.kind == UNKNOWN and token.text.start[0] != c":":
            raise Fault(f"{found} is not a number", self.line)
        raise Fault(f"expected {expected}, but found {found}", self.line)


cdef inline bint _is_relation(Kind kind) noexcept:
    return kind == AT_MOST or kind == AT_LEAST or kind == EQUALS
