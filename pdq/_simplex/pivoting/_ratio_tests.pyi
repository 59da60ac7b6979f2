from pdq._core import Floats, Indices
from pdq._simplex.pivoting._tableau import Tableau

def allowable_changes(tableau: Tableau, variables: Indices) -> Floats: ...
