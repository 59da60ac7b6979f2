"""All that differs between the runs on an LP and a QP."""

import math
from typing import NamedTuple

from pdq._barrier.form import StandardForm

# With fewer bounds than this, those that block a step are no small minority.
LEAST_BOUNDS_TO_OVERSTEP = 5000


class Parameters(NamedTuple):
    """The values here are an LP's."""

    # Springs in place of the bounds give the first point, or else least squares does.
    starts_on_springs: bool = False
    # σ is this power of the share of μ that the predictor would leave.
    centring_power: int = 4
    # Complementarity is kept above this share of the infeasibility gap. Far below that, the
    # residuals would stop falling.
    least_complementarity: float = 1e-3
    # Centrality correctors may add this share to the cost of an iteration.
    corrector_budget: float = 0.4
    # Mehrotra's step rule goes between these shares of the way to the boundary. It leaves the
    # blocking product at no less than the rest of the first share of μ.
    least_share: float = 0.9
    most_share: float = 1 - 1e-6
    # The primal and the dual step are equal once the shorter is this long.
    equal_from: float = math.inf
    oversteps: bool = False
    is_homogeneous: bool = False
    reshifts: bool = False
    # Whether a point that lacks only digits is finished sooner than another run would end.
    is_quick_to_finish: bool = False


LP = Parameters(reshifts=True)
# Such a run depends less on a few bounds, so it can centre less.
_OVERSTEPPING = LP._replace(oversteps=True, centring_power=7, corrector_budget=0.25)
# Q and R put x in the dual equations and y in the primal ones, so the steps must be equal.
REGULARIZED = Parameters(equal_from=0.0)
_QP = Parameters(
    starts_on_springs=True,
    least_share=0.98,
    # Unequal steps leave a dual residual, which only short ones are worth.
    equal_from=0.7,
    is_quick_to_finish=True,
)


def parameters_for(form: StandardForm) -> Parameters:
    if form.is_linear:
        return LP
    return REGULARIZED if form.dual_regularization.any() else _QP


def for_first_run(form: StandardForm) -> Parameters:
    oversteps = form.is_linear and len(form.bounds.sign) >= LEAST_BOUNDS_TO_OVERSTEP
    return _OVERSTEPPING if oversteps else parameters_for(form)


def homogeneous(given: Parameters) -> Parameters:
    """Equal steps make the residuals fall as fast as μ. Correctors would each need refining."""
    return given._replace(is_homogeneous=True, reshifts=False, corrector_budget=0.0, equal_from=0.0)
