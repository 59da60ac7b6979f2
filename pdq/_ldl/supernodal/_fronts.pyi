from pdq._ldl.symbolic._panels import Panels

class Fronts:
    def __init__(self, panels: Panels) -> None: ...
