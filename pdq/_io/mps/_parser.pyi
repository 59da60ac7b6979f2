from collections.abc import Callable
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from pdq._io.text import Note
from pdq._io.text._name_table import NameTable

class Layout(IntEnum):
    FREE = 0
    FIXED = 1
    FIXED_UTF8 = 2

class Section(IntEnum):
    OTHER = 0
    ROWS = 1
    COLUMNS = 2
    RHS = 3
    RANGES = 4
    BOUNDS = 5
    QUADRATIC = 6

class MpsParser:
    line: int
    may_be_fixed: bool
    row_names: NameTable
    column_names: NameTable
    def __init__(self, layout: Layout, bounds_may_declare: bool) -> None: ...
    def feed(self, chunk: bytes, read_outline: Callable[[bytes, int], Section]) -> None: ...
    def records(self) -> tuple[NDArray[np.void], ...]: ...
    def set_names_of(self, section: Section) -> tuple[list[bytes], list[bytes]]: ...
    def notes(self) -> list[Note]: ...
