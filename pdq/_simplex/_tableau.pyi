from collections.abc import Callable

from pdq._core.arrays import Floats, Indices
from pdq._runtime import Stopper
from pdq._simplex.lu._factors import BasisFactors
from pdq._simplex.vertex import Vertex

class Tableau:
    factors: BasisFactors
    pivots: int
    def __init__(
        self,
        form: Vertex,
        x: Floats,
        z: Floats,
        factorize: Callable[[Indices, float], tuple[Indices, BasisFactors]],
        singular_pivot: float,
        stopper: Stopper,
    ) -> None: ...
    def basis(self) -> Indices: ...
    def choose_basis(self, candidates: Indices, least_pivot: float) -> None: ...
    def refactor(self) -> None: ...
