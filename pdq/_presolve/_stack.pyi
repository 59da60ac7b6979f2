from pdq._core.arrays import Floats

class PostsolveStack:
    length: int
    def undo(self, x: Floats, y: Floats, z: Floats, scale: float) -> None: ...
