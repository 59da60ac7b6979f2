from collections.abc import Callable

from pdq._core import Indices, Mask
from pdq._runtime import Stopper
from pdq._simplex.lu._factors import BasisFactors
from pdq._simplex.pivoting.vertex import Vertex

class Tableau:
    factors: BasisFactors
    pivots: int
    stopper: Stopper
    def __init__(
        self,
        form: Vertex,
        factorize: Callable[[Indices, float, Stopper], tuple[Indices, BasisFactors]],
        singular_pivot: float,
    ) -> None: ...
    @property
    def work(self) -> float: ...
    def is_basic(self) -> Mask: ...
    def choose_basis(self, candidates: Indices, least_pivot: float) -> None: ...
    def take_over(self, old: Tableau, origin: Indices) -> bool: ...
