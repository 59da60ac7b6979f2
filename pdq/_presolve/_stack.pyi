from pdq._core.arrays import Floats

class Journal:
    length: int
    def undo(self, x: Floats, y: Floats, z: Floats, scale: float) -> None: ...
