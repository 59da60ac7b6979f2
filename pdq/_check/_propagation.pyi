from pdq._core import Csc, Floats

MOST_ROUNDS: int

def tighten(A: Csc, row_lower: Floats, row_upper: Floats, lower: Floats, upper: Floats) -> bool: ...
