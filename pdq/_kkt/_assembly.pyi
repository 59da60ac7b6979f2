from pdq._core import Csc, Floats, Mask
from pdq._kkt._block_products import BlockProducts
from pdq._runtime import Stopper, Team

def reduced_pattern(
    A: Csc,
    is_dense: Mask,
    most: int,
    stopper: Stopper,
    blocks: BlockProducts | None = None,
    coupling: Csc | None = None,
) -> Csc | None: ...

class Assembler:
    def __init__(
        self, A: Csc, is_dense: Mask, K: Csc, team: Team, blocks: BlockProducts | None = None
    ) -> None: ...
    def fill(self, H: Floats, inverse: Floats, G: Floats, border_share: float = 0.0) -> None: ...
