from pdq._core import Csc, Indices, Mask
from pdq._runtime import Team

class BlockProducts:
    in_block: Mask
    def __init__(self, A: Csc, blocks: list[tuple[Indices, Indices]], team: Team) -> None: ...
