from pdq._barrier._newton import Point
from pdq._barrier.form import Bounds
from pdq._core import Floats

def shift_inside(
    point: Point,
    bounds: Bounds,
    negative_cost: Floats,
    far: float,
    least_shift: float,
    roots: Floats | None,
) -> None: ...
