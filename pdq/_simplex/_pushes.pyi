from pdq._core.arrays import Indices, Mask
from pdq._simplex._tableau import Tableau

def push_duals(tableau: Tableau, variables: Indices, least_pivot: float) -> None: ...
def push_primals(
    tableau: Tableau, variables: Indices, is_free: Mask, least_pivot: float, far: float
) -> None: ...
