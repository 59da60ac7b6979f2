"""Writes a dense matrix in the format that the extension names. Every digit reads back."""

import io
import json
import math
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from pdq._core import Floats
from pdq._io.text import promised_format
from pdq._io.text.atomic import write_bytes


def write_array(path: str, values: Floats) -> None:
    """The file is written whole or not at all."""
    write_bytes(path, array_writer(path)(values))


def array_writer(path: str) -> Callable[[Floats], Iterator[bytes]]:
    return _WRITERS[promised_format(path, "a matrix", tuple(_WRITERS))]


def _matrix_market(values: Floats) -> Iterator[bytes]:
    yield b"%%%%MatrixMarket matrix array real general\n%d %d\n" % values.shape
    yield from _table("", values.reshape(-1, 1, order="F"))


def _table(separator: str, values: Floats) -> Iterator[bytes]:
    yield "".join(separator.join(map(repr, row)) + "\n" for row in values.tolist()).encode()


def _json(values: Floats) -> Iterator[bytes]:
    """One column is a plain list."""
    rows = [[value if math.isfinite(value) else None for value in row] for row in values.tolist()]
    x = [row[0] for row in rows] if values.shape[1] == 1 else rows
    yield json.dumps({"x": x}).encode() + b"\n"


def _npy(values: Floats) -> Iterator[bytes]:
    content = io.BytesIO()
    np.save(content, values[:, 0] if values.shape[1] == 1 else values)
    yield content.getvalue()


_WRITERS: dict[str, Callable[[Floats], Iterator[bytes]]] = {
    ".mtx": _matrix_market,
    ".csv": partial(_table, ","),
    ".tsv": partial(_table, "\t"),
    ".json": _json,
    ".npy": _npy,
}
