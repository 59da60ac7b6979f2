from pdq._presolve._lp import Lp
from pdq._presolve._stack import Journal

def remove_singleton_columns(lp: Lp, journal: Journal) -> None: ...
def substitute_doubleton_equations(
    lp: Lp, journal: Journal, threshold: float, most_search: int
) -> None: ...
def substitute_free_columns(
    lp: Lp, journal: Journal, threshold: float, longest: int, most_fill: int, most_search: int
) -> None: ...
