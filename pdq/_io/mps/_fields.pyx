"""Cuts one MPS data line into its fields, by blanks (free format) or by position (fixed)."""

from pdq._io.text._span cimport between, is_blank

# Where the fields of the fixed format begin and end, counted from 0.
cdef enum:
    KIND_END = 3
    NAME_BEGIN = 4
    NAME_END = 12
    KEY_BEGIN = 14
    KEY_END = 22
    SECOND_KEY_BEGIN = 39
    SECOND_KEY_END = 47


cdef void split_words(Span line, int dollar_names, Words* words) noexcept nogil:
    """The first words of the line, up to one that opens with `$`, unless its bit is set."""
    cdef Py_ssize_t begin, end = 0
    words.count = 0
    words.commented = False
    words.kept_dollar = NULL
    while words.count < MAX_WORDS:
        begin = end
        while begin < line.length and is_blank(line.start[begin]):
            begin += 1
        if begin == line.length:
            return
        if line.start[begin] == c"$":
            if not (dollar_names >> words.count) & 1:
                words.commented = True
                return
            words.kept_dollar = line.start + begin
        end = begin
        while end < line.length and not is_blank(line.start[end]):
            end += 1
        words.at[words.count] = Span(line.start + begin, end - begin)
        words.count += 1


cdef void drop_star_comment(Words* words, Shape shape, NameTable keys) noexcept nogil:
    """`*` opens a comment after a complete record, unless it opens a declared name like *OBJ*."""
    cdef int i
    cdef bint key_fits
    for i in range(2, words.count):
        if words.at[i].start[0] != c"*":
            continue
        if shape == BOUND_RECORD:
            key_fits = i == 2
        else:
            key_fits = shape != ROW_RECORD and i <= 3 and i + 1 < words.count
        if not (key_fits and keys.find(words.at[i]) >= 0):
            words.count = i
            return


cdef bint may_hold_spaced_name(Span line, const Words* words) noexcept nogil:
    """Whether two words lie where the fixed format has a single name."""
    cdef int first = words.at[0].start < line.start + NAME_BEGIN
    return (
        first + 1 < words.count
        and words.at[first].start >= line.start + NAME_BEGIN
        and words.at[first + 1].start < line.start + NAME_END
    )


cdef bint free_record(
    const Words* words, Shape shape, NameTable keys, bint named, Record* record
) noexcept nogil:
    """Deal the words out to the fields, skipping the name unless `named`. False if any is left."""
    cdef Span absent = Span(words.at[0].start, 0)
    cdef int pair, taken = 0
    record.kind = record.name = absent
    if shape == ROW_RECORD or shape == BOUND_RECORD:
        record.kind = words.at[0]
        taken += 1
    if named and taken < words.count:
        record.name = words.at[taken]
        taken += 1
    for pair in range(2):
        record.keys[pair] = words.at[taken] if taken < words.count else absent
        record.values[pair] = words.at[taken + 1] if taken + 1 < words.count else absent
        taken += 2
    if words.commented and is_bare_name(record, shape, keys):
        return True
    return taken >= words.count and has_shape(record, shape)


cdef bint fixed_record(
    Span line, const Words* words, Shape shape, NameTable keys, bint utf8, Record* record
) noexcept nogil:
    """False if the line is off the grid. With `utf8`, columns count characters and not bytes.

    A number may stray into the blank columns beside its field.
    """
    cdef Py_ssize_t[SECOND_KEY_END + 2] at
    find_columns(line, utf8, at)
    cdef Py_ssize_t whole_length = line.length
    line.length = comment_start(line, words, at, shape, keys)
    cdef bint commented = line.length < whole_length and line.start[line.length] == c"$"
    record.kind = between(line, 0, at[KIND_END])
    record.name = between(line, at[NAME_BEGIN], at[NAME_END])
    record.keys[0] = between(line, at[KEY_BEGIN], at[KEY_END])
    record.values[0] = between(line, at[KEY_END], at[SECOND_KEY_BEGIN])
    record.keys[1] = between(line, at[SECOND_KEY_BEGIN], at[SECOND_KEY_END])
    record.values[1] = between(line, at[SECOND_KEY_END], line.length)
    return (
        is_gap(line, at, KIND_END, NAME_BEGIN)
        and is_gap(line, at, NAME_END, KEY_BEGIN)
        and is_gap(line, at, KEY_END, KEY_END + 1)
        and is_gap(line, at, SECOND_KEY_BEGIN - 1, SECOND_KEY_BEGIN)
        and is_gap(line, at, SECOND_KEY_END, SECOND_KEY_END + 1)
        and (has_shape(record, shape) or (commented and is_bare_name(record, shape, keys)))
    )


cdef bint is_bare_name(const Record* record, Shape shape, NameTable keys) noexcept nogil:
    """A `$` may cut a line short after its column or set. After a row, a value is missing."""
    return (
        (shape == COLUMN_RECORD or shape == VECTOR_RECORD)
        and record.kind.length == record.keys[0].length == record.values[0].length == 0
        and record.keys[1].length == record.values[1].length == 0
        and keys.find(record.name) < 0
    )


cdef bint has_shape(const Record* record, Shape shape) noexcept nogil:
    cdef bint kind = record.kind.length > 0
    cdef bint key = record.keys[0].length > 0, value = record.values[0].length > 0
    cdef bint second_key = record.keys[1].length > 0, second_value = record.values[1].length > 0
    if shape == ROW_RECORD:
        return kind and record.name.length > 0 and not (key or value or second_key or second_value)
    if shape == BOUND_RECORD:
        return kind and key and not (second_key or second_value)
    return not kind and key and value and second_key == second_value


cdef void find_columns(Span line, bint utf8, Py_ssize_t* at) noexcept nogil:
    """Set at[k] to the byte at which column k begins."""
    cdef Py_ssize_t column, byte = 0
    for column in range(SECOND_KEY_END + 2):
        at[column] = byte
        byte += 1
        while utf8 and byte < line.length and line.start[byte] & 0xC0 == 0x80:
            byte += 1


cdef inline bint is_gap(Span line, const Py_ssize_t* at, int begin, int end) noexcept nogil:
    return between(line, at[begin], at[end]).length == 0


cdef Py_ssize_t comment_start(
    Span line, const Words* words, const Py_ssize_t* at, Shape shape, NameTable keys
) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(1, line.length):
        if line.start[i] in b"$*" and is_blank(line.start[i - 1]):
            if line.start + i != words.kept_dollar and not is_in_name(line, i, at, shape, keys):
                return i
    return line.length


cdef bint is_in_name(
    Span line, Py_ssize_t mark, const Py_ssize_t* at, Shape shape, NameTable keys
) noexcept nogil:
    """Whether the `$` or `*` at byte `mark` belongs to a name."""
    cdef int begin = NAME_BEGIN
    if mark >= at[SECOND_KEY_BEGIN]:
        begin = SECOND_KEY_BEGIN
    elif mark >= at[KEY_BEGIN]:
        begin = KEY_BEGIN
    cdef int end = begin + NAME_END - NAME_BEGIN
    cdef Span name = between(line, at[begin], at[end])
    if not at[begin] <= mark < at[end] or name.start[0] == c"$":
        return False
    if begin == NAME_BEGIN:
        return is_gap(line, at, NAME_END, KEY_BEGIN)
    return shape != ROW_RECORD and keys.find(name) >= 0
