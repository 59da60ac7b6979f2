"""From a point or a basis to a checked optimal basis, or to the proof that there is none."""

from pdq._check import Audit, Finish, Proof, Rule
from pdq._check.conflicts import forgiving_audit
from pdq._core import Solution
from pdq._result import Status
from pdq._runtime import Stopper
from pdq._simplex.crossover.pushing import cross_over
from pdq._simplex.pivoting.rounds import ample_rounds
from pdq._simplex.pivoting.vertex import Vertex, vertex_near
from pdq._simplex.precise.method import PreciseSimplex, Precision

# The precise method first lets violations use part of their allowances, which is quickest. Then it
# leaves only the rounding of the data, and last, if the vertex is not conclusive, nothing.
PRECISIONS = (Precision(1e-12, allowance_share=0.5), Precision(1e-12), Precision(0.0))
# Once a vertex is conclusive, a stricter run has this many steps to improve on it.
SPARE_STEPS = 50


def simplex_finish(rule: Rule, start: Solution, stopper: Stopper) -> Finish:
    """Something has escaped the barrier, and only the precise method can be trusted to see it.

    Raises:
        ArithmeticError: It has reached neither an optimum nor a proof.
    """
    stopper.check()
    vertex = vertex_near(rule.problem, start, rule.tolerance, stopper)
    pivots = cross_over(vertex)
    proof = ample_rounds(vertex, rule)
    pivots += vertex.tableau.pivots
    return proven(rule, vertex, proof, pivots) or precise_finish(rule, vertex, pivots)


def proven(rule: Rule, vertex: Vertex, proof: Proof | None, pivots: int) -> Finish | None:
    """A ray also needs a point that is surely feasible."""
    if proof is None:
        return None
    checked = vertex_audit(rule, vertex)
    if proof.status == Status.UNBOUNDED and not checked.is_surely_feasible:
        return None
    return Finish(checked, vertex.sides(), proof, pivots)


def precise_finish(rule: Rule, vertex: Vertex, pivots: int, is_optimal: bool = False) -> Finish:
    """If an optimum is known to exist, the first conclusive vertex will do.

    The vertex's tableau is left behind, and its bounds may be moved.

    Raises:
        ArithmeticError: It has reached neither an optimum nor a proof.
    """
    simplex = PreciseSimplex(vertex, rule)
    found: Finish | None = None
    for precision in PRECISIONS:
        is_settled = found is not None and found.audit.is_conclusive
        try:
            proof = simplex.run(precision, SPARE_STEPS if is_settled else None)
        except ArithmeticError:
            if found is None:
                raise
            break
        checked = forgiving_audit(rule, simplex.solution(), simplex.has_widened)
        last = Finish(checked, vertex.sides(simplex.is_basic), proof, pivots + simplex.pivots)
        is_strict = not precision.allowance_share
        if proof is not None or (checked.is_conclusive and (is_optimal or is_strict)):
            return last
        if checked.passes and not (is_settled and simplex.has_widened):
            found = last
    if found is None:
        raise ArithmeticError("no basis passed the check")
    return found


def vertex_audit(rule: Rule, vertex: Vertex) -> Audit:
    return forgiving_audit(rule, vertex.solution(), has_widened=False)
