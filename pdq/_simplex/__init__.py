"""Bases: the simplex methods, crossover from an interior point, and sensitivity ranges.

Other packages use only the names here.
"""

from pdq._simplex.bases import SIDES, basis_of, sides_of
from pdq._simplex.crossover.faces import Barrier
from pdq._simplex.finish import simplex_finish
from pdq._simplex.kept import KeptVertex
from pdq._simplex.optimum import optimal_vertex
from pdq._simplex.ranging import ranges_of
from pdq._simplex.resolving import exact_vertex

__all__ = [
    "SIDES",
    "Barrier",
    "KeptVertex",
    "basis_of",
    "exact_vertex",
    "optimal_vertex",
    "ranges_of",
    "sides_of",
    "simplex_finish",
]
