from collections.abc import Callable, Iterable
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from pdq._io.text import Fault
from pdq._io.text._name_table import NameTable

class Section(IntEnum):
    START = 0
    OBJECTIVE = 1
    ROWS = 2
    BOUNDS = 3
    GENERAL = 4
    BINARY = 5
    UNSUPPORTED = 6
    ENDED = 7

class StrayText(Fault): ...

class LpParser:
    row_names: NameTable
    column_names: NameTable
    line: int
    offset: float
    objective_name: bytes
    section: Section
    def __init__(
        self,
        keywords: Iterable[bytes],
        header: Callable[[bytes, Section], tuple[Section, int] | None],
    ) -> None: ...
    def records(self) -> tuple[NDArray[np.void], ...]: ...
    def feed(self, chunk: bytes) -> None: ...
