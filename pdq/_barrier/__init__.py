"""The barrier method: standard form, scaling, start, step and stopping."""

from pdq._barrier._newton import Point
from pdq._barrier.form import StandardForm
from pdq._barrier.loop import Run
from pdq._barrier.scaled_problem import ScaledProblem
from pdq._barrier.scaling import Scaling
from pdq._barrier.stopping import Iterate, Stop

__all__ = ["Iterate", "Point", "Run", "ScaledProblem", "Scaling", "StandardForm", "Stop"]
