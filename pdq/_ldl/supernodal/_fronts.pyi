from pdq._ldl.symbolic._panels import Panels

class Fronts:
    parcel_entries: int
    def __init__(self, panels: Panels) -> None: ...
