"""Matrix Market files: real, integer or pattern; general, symmetric or skew-symmetric."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import chain, repeat
from typing import IO, TypeVar

import numpy as np
from scipy.sparse import coo_array

from pdq._io._matrix_entries import EntryParser
from pdq._io.text import limits
from pdq._io.text.faults import Fault
from pdq._io.text.limits import too_many
from pdq._io.text.pasted import INVISIBLES, MINUS_SIGN, SPACES
from pdq._io.text.read_ahead import parsed_ahead
from pdq._io.text.source import line_chunks, open_source, quoted
from pdq._runtime import available_cores

Chunk = TypeVar("Chunk")

_FIELDS = (b"real", b"double", b"integer", b"pattern")
# The factor by which an entry appears again across the diagonal.
_MIRRORS = {b"general": 0, b"symmetric": 1, b"hermitian": 1, b"skew-symmetric": -1}
_RETYPED = {f"[{SPACES}]": " ", f"[{INVISIBLES}]": "", MINUS_SIGN: "-"}
_BLANKS = re.compile(rb"\s*+")
_BLANKS_AND_COMMENTS = re.compile(rb"(?:\s++|%.*+)*+")
# Room for this many is taken on the header's word. Untouched pages cost nothing.
_TRUSTED_ENTRIES = 16_000_000
# One thread reads the file, and cannot feed more.
_MOST_THREADS = 8


@dataclass(frozen=True)
class _Header:
    is_sparse: bool
    has_values: bool
    mirror: int
    shape: tuple[int, int]
    declared: int


def read_matrix(path: str, threads: int | None = None) -> "coo_array[np.float64]":
    """Read a plain or compressed file. "-" is standard input. Repeated entries add up.

    Raises:
        ReadError: The message names the file, the line and the cause.
    """
    with open_source(path) as source:
        text = _Text(source)
        header = _header(text)
        threads = min(threads or available_cores(), _MOST_THREADS)
        return _matrix(header, text.parsed(header, threads))


class _Text:
    """Gives the header's lines one by one, and the rest to the parser of entries."""

    def __init__(self, source: IO[bytes]) -> None:
        self._chunks = (it if it.isascii() else _retyped(it) for it in line_chunks(source))
        self._rest, self.line = b"", 0

    def next_words(self, filler: re.Pattern[bytes]) -> tuple[int, list[bytes]]:
        """No words means that the file has ended."""
        last_content = self.line
        for chunk in self._placing_faults(chain([self._rest], self._chunks)):
            start = len(chunk) - len(filler.sub(b"", chunk, count=1))
            self.line += chunk.count(b"\n", 0, start)
            if self.line - last_content > limits.FILLER_LINES:
                line = last_content + limits.FILLER_LINES + 1
                raise too_many("blank or comment lines in a row", limits.FILLER_LINES, line)
            content, _, self._rest = chunk[start:].partition(b"\n")
            if content:
                self.line += 1
                return self.line, content.split()
        return last_content, []

    def parsed(self, header: _Header, threads: int) -> EntryParser:
        """Chunks are parsed apart. One that does not fit is parsed again, to tell its fault."""
        room = min(header.declared, _TRUSTED_ENTRIES)
        parser = EntryParser(**vars(header), line=self.line, room=room)
        parser.feed(self._rest)
        self.line = parser.line
        parts: Iterable[tuple[bytes, EntryParser | None]] = zip(self._chunks, repeat(None))
        if threads > 1:
            parts = parsed_ahead(partial(_parsed_apart, header), self._chunks, threads)
        for chunk, part in self._placing_faults(parts):
            if part is None or not parser.absorb(part):
                parser.feed(chunk)
            self.line = parser.line
        return parser

    def _placing_faults(self, chunks: Iterable[Chunk]) -> Iterator[Chunk]:
        try:
            yield from chunks
        except Fault as fault:
            fault.line = self.line + 1
            raise


def _parsed_apart(header: _Header, chunk: bytes) -> EntryParser | None:
    part = EntryParser(**vars(header))
    try:
        part.feed(chunk)
    except Fault:
        return None
    return part


def _retyped(chunk: bytes) -> bytes:
    """There are no names here, so every pasted character stands for a plain one."""
    text = chunk.decode(errors="surrogateescape")
    for pasted, plain in _RETYPED.items():
        text = re.sub(pasted, plain, text)
    return text.encode(errors="surrogateescape")


def _header(text: _Text) -> _Header:
    line, banner = text.next_words(_BLANKS)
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

    line, words = text.next_words(_BLANKS_AND_COMMENTS)
    if len(words) != 2 + is_sparse:
        expected = "rows, columns and entries" if is_sparse else "rows and columns"
        raise Fault(f"expected a line with the numbers of {expected}", line)
    rows, columns = (_size(word, limits.DIMENSION, line) for word in words[:2])
    mirror = _MIRRORS[symmetry]
    if mirror and rows != columns:
        raise Fault(f"a {symmetry.decode()} matrix must be square, not {rows} by {columns}", line)
    dense_entries = rows * (rows + mirror) // 2 if mirror else rows * columns
    count = _size(words[2], limits.ENTRIES, line) if is_sparse else dense_entries
    _check_size(max(rows, columns), 2 * count if mirror else count, line)
    return _Header(is_sparse, field != b"pattern", mirror, (rows, columns), count)


def _check_size(dimension: int, nonzeros: int, line: int) -> None:
    """The entries must then follow, so memory stays in proportion to the file."""
    if nonzeros > limits.ENTRIES:
        raise too_many("matrix entries", limits.ENTRIES, line)
    if dimension - nonzeros > limits.EMPTY_DIMENSION:
        raise too_many("empty rows or columns", limits.EMPTY_DIMENSION, line)


def _matrix(header: _Header, parser: EntryParser) -> "coo_array[np.float64]":
    if parser.count < header.declared:
        cause = f"the file ends after {parser.count} of its {header.declared} entries"
        raise Fault(cause, parser.last_content_line)
    row, column, data = parser.entries()
    if header.mirror:
        off = row != column
        row, column = np.append(row, column[off]), np.append(column, row[off])
        data = np.append(data, header.mirror * data[off])
    matrix = coo_array((data, (row, column)), shape=header.shape)
    _check_sums(matrix)
    return matrix


def _check_sums(matrix: "coo_array[np.float64]") -> None:
    largest = max(float(matrix.data.max(initial=0)), -float(matrix.data.min(initial=0)))
    if 2 * largest * matrix.nnz < np.inf:
        return
    summed = matrix.tocsc().tocoo()
    if not (finite := np.isfinite(summed.data)).all():
        row, column = summed.row[finite.argmin()] + 1, summed.col[finite.argmin()] + 1
        raise Fault(f"the sum of the entries in row {row}, column {column} overflows")


def _size(word: bytes, most: int, line: int) -> int:
    # The length is limited because `int` refuses very long words.
    if word.isdigit() and len(word) < 100 and (value := int(word)) <= most:
        return value
    raise Fault(f"the size {quoted(word)} is not an integer from 0 to {most}", line)
