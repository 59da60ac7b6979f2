from pdq._arrays import Floats, Indices
from pdq._crossover._tableau import Tableau

def leeway(tableau: Tableau, variables: Indices) -> Floats: ...
