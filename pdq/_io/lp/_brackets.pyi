import numpy as np
from numpy.typing import NDArray

class Brackets:
    def products(self) -> NDArray[np.void]: ...
