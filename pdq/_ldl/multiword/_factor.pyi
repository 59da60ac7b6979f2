from typing import Any

from pdq._core._sparse import Csc
from pdq._core.arrays import Floats
from pdq._runtime import Stopper

class MultiwordLdl:
    def __init__(self, upper: Csc, analysis: Any, words: int, stopper: Stopper) -> None: ...
    def factor(self, shift: Floats) -> int: ...
    def solve(self, vector: Floats) -> None: ...
