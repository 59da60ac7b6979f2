"""From a basis to an answer by pivots alone.

No barrier vouches for such an answer, and a reduced cost that passes the check can still hide a
long edge to a better vertex. So the pivots go on until what is left is rounding.
"""

import numpy as np

from pdq._check import Finish, Rule
from pdq._core import EPSILON, largest_finite, nearest_zero
from pdq._runtime import Stopper
from pdq._simplex.finish import proven, vertex_audit
from pdq._simplex.pivoting.rounds import OutOfWork, Rounds, ample_work
from pdq._simplex.pivoting.vertex import Vertex, vertex_near

# An error is rounding if it is within this many times what a refinement changes, or the last digit.
NOISE_FACTOR = 16.0


def pivoted_answer(rule: Rule, vertex: Vertex, most_work: float) -> Finish | None:
    """None if double precision cannot decide. The vertex's nonbasic variables must be in place.

    Raises:
        OutOfWork: The change is too large.
        ArithmeticError: A basis is too ill-conditioned.
    """
    tableau, before = vertex.tableau, vertex.tableau.pivots
    vertex.recompute(refinements=0)
    vertex.set_tolerances(rule.tolerance)
    rounds = Rounds(vertex, most_work, rule)
    proof = rounds.run()
    if proof is None and not vertex.is_refined:
        vertex.recompute()
        proof = rounds.run()
    if proof is None and rounds.has_succeeded and _sharpen(vertex, rounds):
        proof = rounds.run()
    if proof is not None or rounds.tolerated or not rounds.has_succeeded:
        return proven(rule, vertex, proof, tableau.pivots - before)
    checked = vertex_audit(rule, vertex)
    if not checked.is_conclusive:
        return None
    return Finish(checked, vertex.sides(), None, tableau.pivots - before)


def _sharpen(vertex: Vertex, rounds: Rounds) -> bool:
    """Tighten the tolerances to the rounding, if some error is more than that."""
    errors, is_needed = rounds.errors, False
    for error, noise, values, tolerances in (
        (errors.largest_violation, vertex.primal_noise, vertex.x, vertex.primal_tolerance),
        (errors.largest_wrong_sign, vertex.dual_noise, vertex.z, vertex.dual_tolerance),
    ):
        if error and error > (
            rounding := NOISE_FACTOR * max(noise, EPSILON * largest_finite(values))
        ):
            np.minimum(tolerances, rounding, out=tolerances)
            is_needed = True
    return is_needed


def exact_vertex(rule: Rule, stopper: Stopper) -> Finish | None:
    """An optimum from the basis of all the rows, which may err only by rounding."""
    vertex = vertex_near(rule.problem, nearest_zero(rule.problem), rule.tolerance, stopper)
    vertex.x[:] = vertex.at_nearest_bounds(np.ones(len(vertex.x), bool))
    vertex.tableau.choose_basis(np.empty(0, np.int32), 1.0)
    try:
        found = pivoted_answer(rule, vertex, ample_work(vertex))
    except (ArithmeticError, OutOfWork):
        return None
    if found is None or found.proof is not None or vertex.errors().largest_wrong_sign:
        return None
    return None if found.audit.primal_residual or found.audit.dual_residual else found
