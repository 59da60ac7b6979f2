"""From a point to a QP's exact active set, or to the proof that it has no optimum.

The active-set method runs in ever more precision, until the check finds its answer conclusive.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from pdq._check import Audit, Finish, Rule, audit
from pdq._check.optimality import beside_optimum
from pdq._core import Solution, nearest_zero
from pdq._quadratic.active_set import ActiveSet
from pdq._quadratic.drifts import has_run_away
from pdq._quadratic.faces import Precision
from pdq._result import Status
from pdq._runtime import Runtime

# A factor without pivoting loses the square of its regularization. It cannot see a curvature far
# below that regularization, and timestamps or powers of years leave curvatures down to 1e-30.
PRECISIONS = (
    Precision(words=1, factor_words=1, regularization=1e-7, tolerance=1e-13, aim=3e-15),
    Precision(words=2, factor_words=1, regularization=1e-8, tolerance=1e-14, aim=1e-30),
    Precision(words=2, factor_words=2, regularization=1e-13, tolerance=1e-15, aim=1e-30),
    Precision(words=4, factor_words=4, regularization=1e-22, tolerance=1e-22, aim=1e-34),
    Precision(words=8, factor_words=8, regularization=1e-44, tolerance=1e-40, aim=1e-50),
)
# From one start, the runs may take these predicted seconds, and as long as so many faces in double
# precision. Each gets half of what is left, or the last share if a point has passed already.
MOST_SECONDS = 20.0
MOST_FACES = 200
SHARE_FOR_MORE_DIGITS = 0.01


def finish(rule: Rule, best: Audit, runtime: Runtime) -> Finish:
    """Raises ArithmeticError if it reaches neither a point that passes nor a proof."""
    attempt = partial(_in_rising_precision, rule, best, runtime)
    warm, cold = best.solution, nearest_zero(rule.problem)
    without_duals = Solution(warm.x, cold.y, 0 * cold.z)
    # Such duals are large only to cancel, as they do after presolve has undone a long chain.
    starts = [(warm, warm if best.doubt < best.objective_terms else without_duals), (cold, cold)]
    is_astray = has_run_away(rule, best) and not best.is_within_tolerance
    for guess, start in starts[:: -1 if is_astray else 1]:
        if found := attempt(guess, start, PRECISIONS):
            break
    # Rows that are dependent but for rounding drive the exact multipliers apart, and the optimum
    # away. In double precision, and from no multipliers, they stay a little violated instead.
    if found is None or (found.has_widened and found.proof is None):
        found = attempt(warm, without_duals, PRECISIONS[:1]) or found
    if found is None:
        raise ArithmeticError("no active set passed the check")
    is_ray = found.proof is not None and found.proof.status == Status.UNBOUNDED
    return _with_feasible_point(rule, found, best, runtime) if is_ray else found


def _in_rising_precision(
    rule: Rule,
    best: Audit,
    runtime: Runtime,
    guess: Solution,
    start: Solution,
    precisions: Sequence[Precision],
) -> Finish | None:
    """The first working set is that of `guess`."""
    method, passed = ActiveSet(rule.problem, guess, start, runtime), None
    seconds = MOST_SECONDS + MOST_FACES * method.faces.seconds(1)
    for precision in precisions:
        found, share = None, SHARE_FOR_MORE_DIGITS if passed else 0.5
        # The last precision has followed any valley to its end.
        own = replace(rule, is_optimum_near=True) if precision is PRECISIONS[-1] else rule
        with suppress(ArithmeticError, MemoryError):
            found = method.run(own, start, precision, share * (seconds - method.seconds))
        if found and (found.proof or found.audit.is_conclusive):
            return found
        if found and (checked := beside_optimum(found.audit, best)).passes:
            passed = found._replace(audit=checked)
        # Far enough out, rounding brings any point within the tolerance.
        if found and found.audit.is_within_tolerance and _is_near(found.audit, best):
            guess = start = found.audit.solution
        method.guess_from(guess)
    return passed


def _is_near(point: Audit, best: Audit) -> bool:
    return point.doubt <= max(best.doubt, abs(best.objective))


def _with_feasible_point(rule: Rule, ray: Finish, best: Audit, runtime: Runtime) -> Finish:
    """The method's own point is far out along the ray, where rounding would hide a conflict."""
    if best.is_surely_feasible:
        return ray._replace(audit=best)
    costless = replace(rule, problem=rule.problem.without_objective(), least_curvature=None)
    found = finish(costless, audit(costless, nearest_zero(costless.problem)), runtime)
    return found._replace(audit=audit(rule, found.audit.solution), proof=found.proof or ray.proof)
