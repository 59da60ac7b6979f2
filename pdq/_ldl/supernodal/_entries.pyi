from pdq._core import Csc
from pdq._ldl.symbolic._panels import Panels

class Entries:
    def __init__(self, panels: Panels, upper: Csc) -> None: ...
