from collections.abc import Callable

from pdq._arrays import Floats, Indices
from pdq._crossover._inverse import Inverse
from pdq._crossover.vertex import Vertex
from pdq._runtime import Stopper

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
