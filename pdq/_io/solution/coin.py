"""The solution files of Clp and CBC.

Their objective is passed over: its sign and its constant depend on how they read the model.
"""

import re
import struct
from typing import IO

import numpy as np

from pdq._io.solution.entries import Entries, Record
from pdq._io.solution.text import NUMBER, Lines, last_word_apart, number, unexpected
from pdq._io.text import Fault
from pdq._io.text.compression import decompressed

OPENING = re.compile(rf"([A-Z][\w ()-]{{1,80}}) - objective value +{NUMBER}$")
CSV_HEADER = "name,solution"
DIGITS = 8

# Stars mark a value outside its bounds.
_INDEX = re.compile(r"(?:\*\* *)?(\d{1,10}) +")
_STATUSES = {"Infeasible": "infeasible", "Unbounded": "unbounded"}
# The numbers of rows and columns, and the objective.
_BINARY_HEADER = struct.Struct("<iid")


def read_text(lines: Lines, solution: Entries) -> None:
    """A line has an index, a name, a value and a dual. The rows, if there are any, come first."""
    status = next(lines)[1].partition(" - ")[0]
    solution.status = _STATUSES.get(status)
    solution.precision.note_style(DIGITS)
    if status == "Integer infeasible" or "no integer solution" in status:
        raise Fault("CBC found no solution", 1)
    records, indices = [], []
    for line, text in lines:
        if not (index := _INDEX.match(text)):
            raise unexpected("an index, a name, a value and a dual", text, line)
        rest, dual = last_word_apart(text[index.end() :])
        name, value = last_word_apart(rest)
        records.append(Record(line, name, solution.number(value, line), number(dual, line)))
        indices.append(int(index[1]))
    rows = _row_count(records, indices, solution)
    solution.put_listing(records[rows:], records[:rows] if status == "Optimal" else [])


def read_binary(source: IO[bytes], solution: Entries) -> bool:
    """What `saveSolution` writes. False if the file is not that, for a model of this size."""
    try:
        head = next(decompressed(source, _BINARY_HEADER.size), b"")
        rows, columns, _ = _BINARY_HEADER.unpack(head)
    except (Fault, OSError, struct.error):  # The reader of text will meet it again.
        return False
    if not (0 <= rows <= 2 * solution.rows and solution.fits_columns(columns)):
        return False
    size = _BINARY_HEADER.size + 16 * (rows + columns)
    if len(content := next(decompressed(source, size + 1))) != size:
        raise Fault(f"Clp's binary solution of this model would have {size:,} bytes")
    numbers = np.frombuffer(content, "<f8", offset=_BINARY_HEADER.size)
    row_records, column_records = (
        [Record(0, None, *pair) for pair in part.reshape(2, -1).T.tolist()]
        for part in np.split(numbers, [2 * rows])
    )
    solution.put_listing(column_records, row_records)
    return True


def _row_count(records: list[Record], indices: list[int], solution: Entries) -> int:
    """The index starts again at the columns, unless zeros are left out."""
    restarts = np.flatnonzero(np.diff(indices) <= 0)
    if len(restarts):
        return int(restarts[0]) + 1
    for k, record in enumerate(records):
        if solution.has("column", record.name or "") or not solution.has("row", record.name or ""):
            return k
    return len(records)
