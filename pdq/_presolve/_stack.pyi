from pdq._core import Floats, Sides

class PostsolveStack:
    def undo(
        self, x: Floats, y: Floats, z: Floats, scale: float, sides: Sides | None = None
    ) -> None: ...
