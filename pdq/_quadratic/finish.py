"""From a point to a QP's exact active set, or to the proof that it has no optimum.

The active-set method runs in ever more precision, until the check finds its answer conclusive.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from pdq._check.optimality import Audit, audit
from pdq._check.rule import Rule
from pdq._check.verdict import Finish
from pdq._core.problem import Solution
from pdq._quadratic.active_set import ActiveSet
from pdq._quadratic.faces import Precision
from pdq._result import Status
from pdq._runtime import Runtime

# A factor without pivoting loses the square of its regularization. It cannot see a curvature far
# below that regularization, and timestamps or powers of years leave curvatures down to 1e-30.
PRECISIONS = (
    Precision(words=1, factor_words=1, regularization=1e-8, tolerance=1e-13, aim=1e-15),
    Precision(words=2, factor_words=1, regularization=1e-8, tolerance=1e-14, aim=1e-30),
    Precision(words=2, factor_words=2, regularization=1e-13, tolerance=1e-15, aim=1e-30),
    Precision(words=4, factor_words=4, regularization=1e-22, tolerance=1e-22, aim=1e-34),
    Precision(words=8, factor_words=8, regularization=1e-44, tolerance=1e-40, aim=1e-50),
)
# A run may take these predicted seconds, and as long as so many faces in double precision. Once a
# point has passed, a better one is worth only the last share of that.
MOST_SECONDS = 10.0
MOST_FACES = 100
SHARE_FOR_MORE_DIGITS = 0.03


def finish(rule: Rule, best: Audit, runtime: Runtime) -> Finish:
    """Raises ArithmeticError if it reaches neither a point that passes nor a proof."""
    start = best.solution
    # Such duals are large only to cancel, as they do after presolve has undone a long chain.
    if not best.doubt < best.objective_terms:
        start = replace(start, y=np.zeros(len(start.y)))
    method, passed = ActiveSet(rule, start, runtime), None
    seconds = MOST_SECONDS + MOST_FACES * method.faces.seconds(1)
    for precision in PRECISIONS:
        found = None
        with suppress(ArithmeticError):
            found = method.run(precision, seconds * (SHARE_FOR_MORE_DIGITS if passed else 1.0))
        if found and found.proof and found.proof.status == Status.UNBOUNDED:
            return _with_feasible_point(rule, found, best, runtime)
        if found and (found.proof or found.audit.is_conclusive):
            return found
        if found and found.audit.passes:
            passed = found
        if found and found.audit.is_within_tolerance:
            start = found.audit.solution
        method.start_from(start)
    if passed is None:
        raise ArithmeticError("no active set passed the check")
    return passed


def _with_feasible_point(rule: Rule, ray: Finish, best: Audit, runtime: Runtime) -> Finish:
    """The method's own point has gone far out along the ray, where rounding would hide a conflict."""
    if best.is_surely_feasible:
        return ray._replace(audit=best)
    costless = replace(rule, problem=rule.problem.without_objective(), least_curvature=None)
    x, y = best.solution.x, best.solution.y
    found = finish(costless, audit(costless, Solution(0 * x, 0 * y, 0 * x)), runtime)
    return found._replace(audit=audit(rule, found.audit.solution), proof=found.proof or ray.proof)
