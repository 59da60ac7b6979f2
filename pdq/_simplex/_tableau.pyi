from collections.abc import Callable

from pdq._core.arrays import Floats, Indices
from pdq._runtime import Stopper
from pdq._simplex.lu._factors import Inverse
from pdq._simplex.vertex import Vertex

class Tableau:
    inverse: Inverse
    pivots: int
    def __init__(
        self,
        form: Vertex,
        x: Floats,
        z: Floats,
        factorize: Callable[[Indices, float], tuple[Indices, Inverse]],
        singular_pivot: float,
        stopper: Stopper,
    ) -> None: ...
    def basis(self) -> Indices: ...
    def choose_basis(self, candidates: Indices, least_pivot: float) -> None: ...
    def refactor(self) -> None: ...
