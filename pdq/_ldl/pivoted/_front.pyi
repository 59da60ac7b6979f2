from pdq._core import Floats
from pdq._ldl.pivoted._block_factor import BlockFactor
from pdq._runtime import Stopper

class Front:
    def __init__(
        self, factor: BlockFactor, sign: Floats, threshold: float, stopper: Stopper
    ) -> None: ...
