"""`pdq.ranging`: over what costs and right-hand sides an optimal basis stays optimal."""

from dataclasses import dataclass

import numpy as np

from pdq._core import Floats, InputError, Solution
from pdq._model import Model, problem_of, require_linear, revalidated, sense_of
from pdq._result import Result
from pdq._runtime import serial_blas
from pdq._simplex import ranges_of


@dataclass(frozen=True, kw_only=True, eq=False)
class Ranges:
    """Each interval holds while everything else stays as it is.

    Attributes:
        cost_lower, cost_upper: For each column, the costs at which x stays optimal.
        rhs: Each row's active bound, or else its nearer one. An equation's two move together.
        rhs_lower, rhs_upper: The values of that bound at which the duals stay optimal.
    """

    cost_lower: Floats
    cost_upper: Floats
    rhs: Floats
    rhs_lower: Floats
    rhs_upper: Floats


def ranging(model: Model, result: Result) -> Ranges:
    """Cost and right-hand-side ranges, from the basis of `solve(model, crossover=True)`.

    Raises:
        InputError: The model is a QP, or the result has no basis that is optimal for it.
    """
    model, basis = revalidated(model), result.basis
    require_linear(model, "ranging")
    if basis is None:
        raise InputError("ranging needs a basis: an optimal result of solve(model, crossover=True)")
    if (len(basis.row_status), len(basis.col_status)) != model.A.shape:
        raise InputError(f"the basis is not that of a model of shape {model.A.shape}")
    problem, sense = problem_of(model), sense_of(model)
    start = Solution(result.x, sense * result.row_duals, sense * result.reduced_costs)
    with serial_blas(), np.errstate(all="ignore"):
        costs, rhs, lower, upper = ranges_of(problem, start, basis)
    least, most = sense * costs[:: int(sense)] + 0.0
    return Ranges(cost_lower=least, cost_upper=most, rhs=rhs, rhs_lower=lower, rhs_upper=upper)
