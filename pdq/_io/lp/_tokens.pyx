"""Cuts a line of LP format into tokens. Each function takes from the front of `rest`."""

from libc.math cimport isnan

from pdq._io.text._number cimport parse_number
from pdq._io.text._span cimport is_blank, is_keyword


cdef Token take_token(Span* rest) noexcept nogil:
    _skip_blanks(rest)
    if rest.length == 0:
        return _cut(rest, END_OF_LINE, 0, 0)
    cdef unsigned char first = rest.start[0], second = _byte(rest, 1)
    if first in b"0123456789.":
        return _number(rest)
    if first == c"-" and second == c">":
        return _cut(rest, ARROW, 2, 0)
    if first in b"+-":
        return _cut(rest, SIGN, 1, 1 if first == c"+" else -1)
    if first == c"<" or (first == c"=" and second == c"<"):
        return _cut(rest, AT_MOST, 1 + (first == c"=" or second == c"="), 0)
    if first == c">" or (first == c"=" and second == c">"):
        return _cut(rest, AT_LEAST, 1 + (first == c"=" or second == c"="), 0)
    if first == c"=":
        return _cut(rest, EQUALS, 1 + (second == c"="), 0)
    if first in b"[]^":
        return _cut(rest, OPENING if first == c"[" else CLOSING if first == c"]" else POWER, 1, 0)
    if first in b"*:":
        return _cut(rest, TIMES if first == c"*" else UNKNOWN, 1, 0)
    cdef Token word = _cut(rest, NAME, _name_end(rest, 0), 0)
    if word.text.length in (3, 8):
        if is_keyword(word.text, "INF") or is_keyword(word.text, "INFINITY"):
            word.kind, word.value = NUMBER, parse_number(word.text)
        elif is_keyword(word.text, "NAN"):
            word.kind = UNKNOWN
    return word


cdef Token take_token_in_brackets(Span* rest) noexcept nogil:
    """Here a slash opens no name, and a name ends before a `]` that it has not opened itself."""
    _skip_blanks(rest)
    if _byte(rest, 0) == c"/":
        return _cut(rest, SLASH, 1, 0)
    cdef Span before = rest[0]
    cdef Token token = take_token(rest)
    cdef Py_ssize_t at, depth = 0
    for at in range(token.text.length if token.kind == NAME else 0):
        depth += (token.text.start[at] == c"[") - (token.text.start[at] == c"]")
        if depth < 0:
            rest[0] = before
            return _cut(rest, NAME, at, 0)
    return token


cdef Span take_label(Span* rest) noexcept nogil:
    """The name before a colon, if one comes next; else nothing."""
    _skip_blanks(rest)
    cdef Py_ssize_t end = 0
    while end < rest.length and not is_blank(rest.start[end]) and rest.start[end] not in b":<>=":
        end += 1
    cdef Span label = Span(rest.start, end)
    while end < rest.length and is_blank(rest.start[end]):
        end += 1
    if label.length == 0 or _byte(rest, end) != c":":
        return Span(rest.start, 0)
    rest.start, rest.length = rest.start + end + 1, rest.length - end - 1
    return label


cdef Token _number(Span* rest) noexcept nogil:
    """A name may follow without a space, so `e` opens an exponent only before a digit."""
    cdef Py_ssize_t digits, end = 0
    while _byte(rest, end) in b"0123456789.":
        end += 1
    if _byte(rest, end) in b"eE":
        digits = end + 1 + (_byte(rest, end + 1) in b"+-")
        while _byte(rest, digits) in b"0123456789":
            digits += 1
            end = digits
    cdef double value = parse_number(Span(rest.start, end))
    if isnan(value) or _byte(rest, end) in b",.'/%":
        return _cut(rest, UNKNOWN, _name_end(rest, end), 0)
    return _cut(rest, NUMBER, end, value)


cdef inline Py_ssize_t _name_end(const Span* rest, Py_ssize_t end) noexcept nogil:
    while end < rest.length and not is_blank(rest.start[end]):
        if rest.start[end] in b"+-<>=:*^":
            break
        end += 1
    return end


cdef inline unsigned char _byte(const Span* rest, Py_ssize_t at) noexcept nogil:
    return rest.start[at] if at < rest.length else 0


cdef inline void _skip_blanks(Span* rest) noexcept nogil:
    while rest.length and is_blank(rest.start[0]):
        rest.start, rest.length = rest.start + 1, rest.length - 1


cdef inline Token _cut(Span* rest, Kind kind, Py_ssize_t length, double value) noexcept nogil:
    cdef Token token = Token(kind, Span(rest.start, length), value)
    rest.start, rest.length = rest.start + length, rest.length - length
    return token
