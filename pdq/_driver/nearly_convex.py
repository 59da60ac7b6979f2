"""The steps for a Q that misses convexity by rounding.

Most often the barrier terms outweigh what is missing, and a run finds an optimum for Q as it is.
Along a flat valley they do not, and the run would drift down the rounding. Then Q is made convex.
"""

from dataclasses import replace
from functools import partial

from scipy.sparse import csc_array, diags_array

from pdq._check.optimality import audit
from pdq._check.rule import Rule
from pdq._core._sparse import Csc
from pdq._core.arrays import Floats
from pdq._driver.runner import Outcome, Runner
from pdq._driver.strategy import Method, outcome_of
from pdq._model import scipy_matrix
from pdq._result import Status

# An answer does not stand if the rounding of Q could move its objective by this share.
MOST_DOUBT = 1e-2
SHIFTED_OPTIMUM = "the solution passed the check once Q was made convex on its diagonal"
RESTS_ON_ROUNDING = (
    "x is so large, where Q is flat but for rounding, that the rounding decides the objective; "
    "the model may be unbounded"
)


def nearly_convex_outcome_of(method: Method, shift: Floats, rule: Rule, runner: Runner) -> Outcome:
    """Q is convex with `shift` added to its diagonal. `method` is tried without that."""
    with runner.without_fallbacks():
        first = runner.outcome_of(partial(method, rule, runner))
    if first.status != Status.INACCURATE and not _rests_on_rounding(rule, shift, first):
        return first
    runner.record("made Q convex")
    assert rule.problem.Q is not None
    Q = Csc.from_scipy(csc_array(scipy_matrix(rule.problem.Q) + diags_array(shift)))
    outcome = outcome_of(replace(rule, problem=replace(rule.problem, Q=Q)), runner)
    if outcome.audit is None:
        return replace(outcome, audit=first.audit)
    best = replace(outcome.audit, objective=audit(rule, outcome.audit.solution).objective)
    if _rests_on_rounding(rule, shift, outcome):
        return Outcome(Status.INACCURATE, best, message=RESTS_ON_ROUNDING)
    message = SHIFTED_OPTIMUM if outcome.status == Status.OPTIMAL else None
    return replace(outcome, audit=best, message=message)


def _rests_on_rounding(rule: Rule, shift: Floats, outcome: Outcome) -> bool:
    if outcome.status != Status.OPTIMAL or outcome.audit is None:
        return False
    size = max(outcome.audit.objective_terms, rule.primal_unit * rule.cost_unit)
    return bool(shift @ outcome.audit.solution.x**2 / 2 > MOST_DOUBT * size)
