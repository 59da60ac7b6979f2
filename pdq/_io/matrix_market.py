"""Matrix Market files: real, integer or pattern; general, symmetric or skew-symmetric.

`scipy.io.mmread` reads the entries. It would take `1,5` and `1 5` for 1, and crash on some arrays
that are empty or too long. So it gets only well-formed lines, as those of a general real matrix.
"""

import io
import re
from collections.abc import Iterator
from itertools import chain, islice
from typing import IO, Any, NamedTuple

import numpy as np
from scipy.io import mminfo, mmread
from scipy.sparse import coo_array
from threadpoolctl import threadpool_limits

from pdq._io.text import Fault, decode, limits, line_chunks, open_source, quoted
from pdq._io.text.pasted import INVISIBLES, MINUS_SIGN, SPACES

# The factor by which an entry appears again across the diagonal.
_MIRRORS = {b"general": 0, b"symmetric": 1, b"hermitian": 1, b"skew-symmetric": -1}
_BANNER = (
    rb"%*matrixmarket matrix (coordinate|array(?! pattern)) (real|double|integer|pattern) (.+)"
)
_RETYPED = {f"[{SPACES}]": " ", f"[{INVISIBLES}]": "", MINUS_SIGN: "-"}
_BLANKS = bytes.maketrans(bytes(range(32)), b" " * 10 + b"\n" + b" " * 21)
# With every digit made a zero, a chunk has few distinct lines to match.
_SHAPES = bytes.maketrans(b"123456789", b"0" * 9)
_NUMBER = rb"[-+]?(?:0++\.?0*+|\.0++)(?:[deDE][-+]?0++)?"

Chunks = Iterator[tuple[int, bytes]]


class _Header(NamedTuple):
    is_sparse: bool
    has_values: bool
    mirror: int
    shape: tuple[int, int]
    declared: int
    line: int


def read_matrix(path: str, threads: int | None = None) -> "coo_array[np.float64]":
    """Read a plain or compressed file. "-" is standard input. Repeated entries add up.

    Raises:
        ReadError: The message names the file, the line and the cause.
    """
    with open_source(path) as source:
        header, chunks = _header(_numbered_chunks(source))
        text = b"".join(_general_text(header, chunks))
        try:
            mminfo(io.BytesIO(text))  # It loads the library whose threads are to be limited.
            with threadpool_limits(threads, "scipy"):
                entries = mmread(io.BytesIO(text), spmatrix=False)
        except (ValueError, OverflowError) as error:
            line, cause = re.findall(r"^(?:Line (\d+): )?(.*)", str(error))[0]
            raise Fault(cause, int(line or 0)) from None
        return _matrix(header, entries, text)


def _numbered_chunks(source: IO[bytes]) -> Chunks:
    """Each follows so many lines. There are no names here, so any pasted character is retyped."""
    line = 0
    try:
        for chunk in line_chunks(source):
            for pasted, plain in () if chunk.isascii() else _RETYPED.items():
                chunk = re.sub(pasted, plain, decode(chunk)).encode()
            yield line, chunk.translate(_BLANKS)
            line += chunk.count(b"\n")
    except Fault as fault:
        raise Fault(fault.cause, line + 1) from None


def _next_line(chunks: Chunks, pattern: bytes) -> tuple[int, bytes, Chunks]:
    """The first that matches, with its number and single spaces. Then the rest."""
    line = 0
    for line, chunk in chunks:
        if found := re.search(pattern, chunk, re.MULTILINE):
            line += chunk.count(b"\n", 0, found.end())
            return line, b" ".join(found[0].split()), chain([(line, chunk[found.end() :])], chunks)
        if line > limits.FILLER_LINES:
            raise limits.too_many("blank or comment lines", limits.FILLER_LINES, line)
    return line, b"", chunks


def _header(chunks: Chunks) -> tuple[_Header, Chunks]:
    line, banner, chunks = _next_line(chunks, rb"\S.*\n")
    if not (found := re.fullmatch(_BANNER, banner.lower())) or found[3] not in _MIRRORS:
        expected = "a banner like '%%MatrixMarket matrix coordinate real general'"
        cause = f"expected {expected}, but found {quoted(banner)}"
        raise Fault(cause if banner else "the file is empty", line)
    is_sparse, mirror = found[1] == b"coordinate", _MIRRORS[found[3]]
    line, sizes, chunks = _next_line(chunks, rb"^ *+[^%\n].*\n")
    if not re.fullmatch(rb"\d{1,99}" + rb" \d{1,99}" * (1 + is_sparse), sizes):
        expected = "rows, columns and entries" if is_sparse else "rows and columns"
        raise Fault(f"expected a line with the numbers of {expected}", line)
    rows, columns, *given = map(int, sizes.split())
    if mirror and rows != columns:
        raise Fault(f"a {decode(found[3])} matrix must be square, not {rows} by {columns}", line)
    count = given[0] if is_sparse else rows * (rows + mirror) // 2 if mirror else rows * columns
    nonzeros = 2 * count if mirror else count
    for size, most, things in (
        (max(rows, columns), limits.DIMENSION, "rows or columns"),
        (nonzeros, limits.ENTRIES, "matrix entries"),
        (max(rows, columns) - nonzeros, limits.EMPTY_DIMENSION, "empty rows or columns"),
    ):
        if size > most:
            raise limits.too_many(things, most, line)
    return _Header(is_sparse, found[2] != b"pattern", mirror, (rows, columns), count, line), chunks


def _general_text(header: _Header, chunks: Chunks) -> Iterator[bytes]:
    """Every line keeps its number. An array becomes one long row."""
    is_sparse, has_values, _, shape, declared, line = header
    kind = ("coordinate " if is_sparse else "array ") + ("real" if has_values else "pattern")
    sizes = " ".join(map(str, (*shape, declared) if is_sparse else (1, declared)))
    yield f"%%MatrixMarket matrix {kind} general\n".encode() + b"%\n" * (line - 2)
    yield f"{sizes}\n".encode()
    fields = [b"0++"] * 2 * is_sparse + [_NUMBER] * has_values
    entry, count = re.compile(rb" *+(?:" + b" ++".join(fields) + b" *+)?"), 0
    for line, chunk in chunks:
        chunk = re.sub(rb"(?m)^ *+%.*", b"", chunk) if b"%" in chunk else chunk
        shapes = chunk.translate(_SHAPES).split(b"\n")[:-1]
        distinct = set(shapes)
        if wrong := {each for each in distinct if not entry.fullmatch(each)}:
            k = next(k for k, each in enumerate(shapes) if each in wrong)
            expected = " and ".join(["two indices"] * is_sparse + ["one number"] * has_values)
            found = quoted(chunk.split(b"\n")[k].strip())
            raise Fault(f"expected {expected}, but found {found}", line + k + 1)
        blanks = {each for each in distinct if not each.strip()}
        count += len(shapes) - (sum(each in blanks for each in shapes) if blanks else 0)
        line += len(shapes)
        if line - count > limits.FILLER_LINES + count:
            raise limits.too_many("blank or comment lines", limits.FILLER_LINES, line)
        yield chunk.replace(b"+", b"").replace(b"d", b"e").replace(b"D", b"e")
        if count > declared:
            return
    # The entries must be there before room is made for them.
    if count < declared:
        raise Fault(f"the file ends after {count} of its {declared} entries", line)


def _matrix(header: _Header, entries: Any, text: bytes) -> "coo_array[np.float64]":
    def refuse(is_wrong: Any, cause: str) -> None:
        if is_wrong.any():
            lines = islice(re.finditer(rb"(?m)^ *+[^%\n]", text), 1 + is_wrong.argmax(), None)
            raise Fault(cause, 1 + text.count(b"\n", 0, next(lines).start()))

    (rows, columns), mirror = header.shape, header.mirror
    if header.is_sparse:
        row, column, data = entries.row, entries.col, entries.data
    elif mirror:
        (column, row), data = np.triu_indices(rows, mirror < 0), entries[0]
    else:
        (column, row), data = np.divmod(np.arange(rows * columns), rows or 1), entries[0]
    refuse(~np.isfinite(data), "the number is not finite")
    if mirror:
        side = np.sign(row - column)
        refuse(side * side[side != 0][:1].sum() < 0, "give only one of the matrix's triangles")
        refuse((side == 0) & (mirror * np.abs(data) < 0), "this matrix must have a zero diagonal")
        row, column = np.append(row, column[side != 0]), np.append(column, row[side != 0])
        data = np.append(data, mirror * data[side != 0])
    matrix = coo_array((data, (row, column)), shape=header.shape)
    if not 2 * float(np.abs(data).max(initial=0)) * len(data) < np.inf:
        summed = matrix.tocsc().tocoo()
        for k in np.flatnonzero(np.isinf(summed.data)):
            place = f"row {summed.row[k] + 1}, column {summed.col[k] + 1}"
            raise Fault(f"the sum of the entries in {place} overflows")
    return matrix
