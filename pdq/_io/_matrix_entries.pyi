import numpy as np
from numpy.typing import NDArray

class EntryParser:
    line: int
    last_content_line: int
    count: int
    def __init__(
        self,
        shape: tuple[int, int],
        declared: int,
        is_sparse: bool,
        has_values: bool,
        mirror: int,
        line: int = 0,
        room: int = 0,
    ) -> None: ...
    def feed(self, chunk: bytes) -> None: ...
    def absorb(self, part: EntryParser) -> bool: ...
    def entries(self) -> tuple[NDArray[np.int32], NDArray[np.int32], NDArray[np.float64]]: ...
