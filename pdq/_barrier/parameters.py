"""All that differs between the runs on an LP, a QP and a scenario tree."""

import math
from typing import NamedTuple

from pdq._barrier.form import StandardForm
from pdq._kkt.regularization import Schedule

# With fewer bounds than this, those that block a step are no small minority.
LEAST_BOUNDS_TO_OVERSTEP = 5000


class Parameters(NamedTuple):
    """The values here are an LP's."""

    regularization: Schedule = Schedule()
    # Springs in place of the bounds give the first point, or else least squares does.
    starts_on_springs: bool = False
    # No slack or multiplier starts nearer zero than this.
    least_shift: float = 1e-2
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
    could_overstep: bool = False
    oversteps: bool = False
    is_homogeneous: bool = False
    # Whether a point that lacks only digits is finished sooner than another run would end.
    is_quick_to_finish: bool = False


_LP = Parameters()
# Q and R put x in the dual equations and y in the primal ones, so the steps must be equal.
_REGULARIZED = Parameters(equal_from=0.0)
_QP = Parameters(
    # δ leaves a row's residual at δ²·dy. An LP soon removes that, but here curvature takes the
    # place of a multiplier that is too small, and the run creeps. Yet rows often meet only dense
    # columns, which leaves their pivots to δ, so it starts higher and falls with μ.
    Schedule(least_delta=1e-9, first_delta=1e-5, weighs_rows=True),
    starts_on_springs=True,
    least_shift=1e-3,
    least_share=0.98,
    # Unequal steps leave a dual residual, which only short ones are worth.
    equal_from=0.7,
    is_quick_to_finish=True,
)
# Where Q is diagonal, γ keeps the other columns from swamping those in Q.
_SEPARABLE_QP = _QP._replace(regularization=_QP.regularization._replace(first_gamma=1e-5))


def parameters_for(form: StandardForm) -> Parameters:
    if form.is_linear:
        is_large = len(form.bounds.sign) >= LEAST_BOUNDS_TO_OVERSTEP
        chosen = _LP._replace(could_overstep=True) if is_large else _LP
    elif form.dual_regularization.any():
        chosen = _REGULARIZED
    else:
        chosen = _SEPARABLE_QP if form.coupling is None else _QP
    if form.weights is None:
        return chosen
    # Among thousands of scenarios, some are always nearly degenerate, and lose their digits before
    # any solve shows it.
    eager = chosen.regularization._replace(
        raises_gamma_unasked=True, negligible_dual_residual=1e-10
    )
    return chosen._replace(regularization=eager)


def overstepping(given: Parameters) -> Parameters:
    """Such a run depends less on a few bounds, so it can centre less."""
    return given._replace(oversteps=True, centring_power=7, corrector_budget=0.25)


def homogeneous(given: Parameters) -> Parameters:
    """Equal steps make the residuals fall as fast as μ, so μ needs no floor."""
    return given._replace(
        is_homogeneous=True,
        centring_power=3,
        least_complementarity=0.0,
        corrector_budget=0.0,
        least_share=0.99,
        most_share=0.99,
        equal_from=0.0,
    )
