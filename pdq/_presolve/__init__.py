"""Makes a problem smaller, and carries solutions and certificates back.

Each reduction turns the problem of that moment into an equivalent one, and its undo goes by the
signs of multipliers, so it is right for interior points too. Presolve proves nothing itself: a
conflict or a ray that it meets stays in the problem, where it is checked like any other.
"""

from pdq._presolve.dual import Dualized, is_tall
from pdq._presolve.infinities import without_huge_bounds
from pdq._presolve.linking_sums import with_linking_sums
from pdq._presolve.postsolve import Presolved
from pdq._presolve.reducing import presolve

__all__ = [
    "Dualized",
    "Presolved",
    "is_tall",
    "presolve",
    "with_linking_sums",
    "without_huge_bounds",
]
