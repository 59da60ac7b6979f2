from pdq._presolve._lp import Lp
from pdq._presolve._stack import Journal

def reduce_rows(lp: Lp, journal: Journal) -> None: ...
