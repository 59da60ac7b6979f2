"""Matrix Market files: real, integer or pattern; general, symmetric or skew-symmetric."""

import math
from array import array
from collections.abc import Iterator
from dataclasses import dataclass
from typing import IO

import numpy as np
from scipy.sparse import coo_array

from pdq._core.arrays import Floats
from pdq._io.text import limits
from pdq._io.text.atomic import write_text
from pdq._io.text.findings import Fault
from pdq._io.text.limits import too_many
from pdq._io.text.source import line_chunks, open_source, quoted

_FIELDS = (b"real", b"double", b"integer", b"pattern")
# The factor by which an entry appears again across the diagonal.
_MIRRORS = {b"general": 0, b"symmetric": 1, b"hermitian": 1, b"skew-symmetric": -1}
_FORTRAN_EXPONENTS = bytes.maketrans(b"dD", b"ee")
# Text copied from a web page has these for blanks.
_NO_BREAK_SPACE = "\N{NO-BREAK SPACE}".encode()

_Lines = Iterator[tuple[int, list[bytes]]]


@dataclass(frozen=True)
class _Header:
    is_sparse: bool
    has_values: bool
    mirror: int
    shape: tuple[int, int]
    entries: int


def read_matrix(path: str) -> "coo_array[np.float64]":
    """Read a plain or compressed file. "-" is standard input. Repeated entries add up.

    Raises:
        ReadError: The message names the file, the line and the cause.
    """
    with open_source(path) as source:
        lines = _lines(source)
        return _matrix(_header(lines), lines)


def write_array(path: str, values: Floats) -> None:
    """Write a dense matrix, whole or not at all, with digits that read back exactly."""
    rows, columns = values.shape
    header = f"%%MatrixMarket matrix array real general\n{rows} {columns}\n"
    write_text(path, [header, "".join(f"{value!r}\n" for value in values.ravel("F").tolist())])


def _lines(source: IO[bytes]) -> _Lines:
    """The number and the words of the banner, and of each later line that holds data."""
    number = last_content = 0
    try:
        for chunk in line_chunks(source):
            for line in chunk.replace(_NO_BREAK_SPACE, b" ").splitlines():
                words = line.split()
                if words and not (last_content and words[0].startswith(b"%")):
                    last_content = number + 1
                    yield last_content, words
                elif number - last_content >= limits.FILLER_LINES:
                    raise too_many("blank or comment lines in a row", limits.FILLER_LINES)
                number += 1
    except Fault as fault:
        fault.line = number + 1
        raise


def _header(content: _Lines) -> _Header:
    line, banner = next(content, (0, []))
    if not banner:
        raise Fault("the file is empty")
    words = [word.lower() for word in banner]
    if len(words) != 5 or words[0].lstrip(b"%") != b"matrixmarket" or words[1] != b"matrix":
        expected = "a banner like '%%MatrixMarket matrix coordinate real general'"
        raise Fault(f"expected {expected}, but found {quoted(b' '.join(banner))}", line)
    layout, field, symmetry = words[2:]
    is_sparse = layout == b"coordinate"
    fields = _FIELDS if is_sparse else _FIELDS[:-1]
    for word, known in ((layout, (b"coordinate", b"array")), (field, fields), (symmetry, _MIRRORS)):
        if word not in known:
            choices = b", ".join(known).decode()
            raise Fault(f"{quoted(word)} is not supported here; expected one of {choices}", line)

    line, words = next(content, (line, []))
    if len(words) != 2 + is_sparse:
        expected = "rows, columns and entries" if is_sparse else "rows and columns"
        raise Fault(f"expected a line with the numbers of {expected}", line)
    rows, columns = (_integer("size", word, 0, limits.DIMENSION, line) for word in words[:2])
    mirror = _MIRRORS[symmetry]
    if mirror and rows != columns:
        raise Fault(f"a {symmetry.decode()} matrix must be square, not {rows} by {columns}", line)
    dense_entries = rows * (rows + mirror) // 2 if mirror else rows * columns
    count = _integer("size", words[2], 0, limits.ENTRIES, line) if is_sparse else dense_entries
    _check_size(max(rows, columns), 2 * count if mirror else count, line)
    return _Header(is_sparse, field != b"pattern", mirror, (rows, columns), count)


def _check_size(dimension: int, nonzeros: int, line: int) -> None:
    """The entries must then follow, so memory stays in proportion to the file."""
    if nonzeros > limits.ENTRIES:
        raise too_many("matrix entries", limits.ENTRIES, line)
    if dimension - nonzeros > limits.EMPTY_DIMENSION:
        raise too_many("empty rows or columns", limits.EMPTY_DIMENSION, line)


def _matrix(header: _Header, content: _Lines) -> "coo_array[np.float64]":
    rows, columns, values = array("q"), array("q"), array("d")
    places, triangles = _dense_places(header), set()
    width, line = 2 * header.is_sparse + header.has_values, 0
    for line, words in content:
        if len(values) == header.entries:
            raise Fault(f"there are more entries than the {header.entries} declared", line)
        if len(words) != width:
            raise Fault(f"found {len(words)} fields, but each entry has {width}", line)
        if header.is_sparse:
            i = _integer("row", words[0], 1, header.shape[0], line) - 1
            j = _integer("column", words[1], 1, header.shape[1], line) - 1
        else:
            i, j = next(places)
        value = _real(words[-1], line) if header.has_values else 1.0
        if header.mirror and i != j:
            triangles.add(i > j)
            if len(triangles) > 1:
                raise Fault("a matrix with symmetry must give only one of its triangles", line)
        elif header.mirror < 0 and value:
            raise Fault("a skew-symmetric matrix must have a zero diagonal", line)
        rows.append(i)
        columns.append(j)
        values.append(value)
    if len(values) < header.entries:
        raise Fault(f"the file ends after {len(values)} of its {header.entries} entries", line)

    row, column, data = np.asarray(rows), np.asarray(columns), np.asarray(values)
    if header.mirror:
        off = row != column
        row, column = np.append(row, column[off]), np.append(column, row[off])
        data = np.append(data, header.mirror * data[off])
    matrix = coo_array((data, (row, column)), shape=header.shape)
    _check_sums(matrix)
    return matrix


def _check_sums(matrix: "coo_array[np.float64]") -> None:
    summed = matrix.tocsc().tocoo()
    if not (finite := np.isfinite(summed.data)).all():
        row, column = summed.row[finite.argmin()] + 1, summed.col[finite.argmin()] + 1
        raise Fault(f"the sum of the entries in row {row}, column {column} overflows")


def _dense_places(header: _Header) -> Iterator[tuple[int, int]]:
    rows, columns = header.shape
    for j in range(columns):
        first = j + (header.mirror < 0) if header.mirror else 0
        for i in range(first, rows):
            yield i, j


def _integer(name: str, word: bytes, least: int, most: int, line: int) -> int:
    # The length is limited because `int` refuses very long words.
    if word.isdigit() and len(word) < 100 and least <= (value := int(word)) <= most:
        return value
    raise Fault(f"the {name} {quoted(word)} is not an integer from {least} to {most}", line)


def _real(word: bytes, line: int) -> float:
    try:
        value = float(word.translate(_FORTRAN_EXPONENTS))
    except ValueError:
        value = math.nan
    if b"_" in word or not math.isfinite(value):
        raise Fault(f"{quoted(word)} is not a finite number", line)
    return value
