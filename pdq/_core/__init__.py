"""What every stage shares: the problem, its sparse matrix, validation and errors."""

from pdq._core._canonical import INFINITE_BOUND
from pdq._core._hessian import coupling_of, diagonal_of
from pdq._core._nodes import column_nodes
from pdq._core._sizes import largest_finite
from pdq._core._sparse import Csc
from pdq._core.arrays import (
    Floats,
    Indices,
    Mask,
    Matrix,
    Offsets,
    Sides,
    indices_of,
    largest,
    padded,
)
from pdq._core.edits import NEW, Edit, edit_of
from pdq._core.names import NameIndex, label, spelling_hint
from pdq._core.problem import (
    AT_LOWER,
    AT_UPPER,
    BASIC,
    BETWEEN,
    Problem,
    RowTree,
    Solution,
    nearest_zero,
    within_bounds,
)
from pdq._core.rounding import DUAL_ROUNDING, EPSILON, GAP_ROUNDING, PRIMAL_ROUNDING, SOLVE_ROUNDING
from pdq._core.validation import with_infinities
from pdq._errors import InputError, ReadError, ReadWarning

__all__ = [
    "AT_LOWER",
    "AT_UPPER",
    "BASIC",
    "BETWEEN",
    "DUAL_ROUNDING",
    "EPSILON",
    "GAP_ROUNDING",
    "INFINITE_BOUND",
    "NEW",
    "PRIMAL_ROUNDING",
    "SOLVE_ROUNDING",
    "Csc",
    "Edit",
    "Floats",
    "Indices",
    "InputError",
    "Mask",
    "Matrix",
    "NameIndex",
    "Offsets",
    "Problem",
    "ReadError",
    "ReadWarning",
    "RowTree",
    "Sides",
    "Solution",
    "column_nodes",
    "coupling_of",
    "diagonal_of",
    "edit_of",
    "indices_of",
    "label",
    "largest",
    "largest_finite",
    "nearest_zero",
    "padded",
    "spelling_hint",
    "with_infinities",
    "within_bounds",
]
