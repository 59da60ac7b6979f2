from pdq._presolve._journal import Journal
from pdq._presolve._lp import Lp

def reduce_rows(lp: Lp, journal: Journal) -> None: ...
