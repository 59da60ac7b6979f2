"""From an interior optimum to an optimal basis."""

import numpy as np

from pdq._check.optimality import Audit, audit
from pdq._core.arrays import Floats, Indices, Mask, indices_of
from pdq._core.magnitudes import geometric_mean, typical_size
from pdq._core.problem import Problem, Solution
from pdq._result import Basis
from pdq._runtime import Stopper
from pdq._simplex._pivoting import dual_simplex, primal_simplex
from pdq._simplex._pushes import push_duals, push_primals
from pdq._simplex.vertex import SINGULAR_PIVOT, Vertex, vertex_near

# The starting basis takes only solid pivots. A column that it passes over is pushed.
STARTING_PIVOT = 1e-2
PUSHING_PIVOT = 1e-7
# A round is one run of a simplex method. From the second number on, the check alone decides.
MAX_ROUNDS = 20
THOROUGH_ROUNDS = 6
# A run may take this many steps for each variable, and this many more.
STEPS_PER_VARIABLE = 1
SPARE_STEPS = 1000


def cross_over(
    problem: Problem, interior: Solution, tolerance: float, stopper: Stopper
) -> tuple[Audit, Basis, int]:
    """The checked vertex, its basis and the pivots taken. Raises ArithmeticError if none passes."""
    stopper.check()
    vertex = vertex_near(problem, interior, tolerance, stopper)
    tableau = vertex.tableau
    distance = _make_complementary(vertex)
    early_pivots = _take_dual_basis(vertex, distance)
    most_steps = STEPS_PER_VARIABLE * len(distance) + SPARE_STEPS
    for number in range(MAX_ROUNDS):
        push_primals(tableau, _ranked(vertex.is_superbasic(), distance), PUSHING_PIVOT)
        vertex.recompute()
        if vertex.is_superbasic().any():  # A singular basis has been repaired.
            np.clip(vertex.x, vertex.lower, vertex.upper, out=vertex.x)
            continue
        is_infeasible = vertex.primal_infeasibilities().any()
        is_clean = not (is_infeasible or vertex.dual_infeasibilities().any())
        if is_clean or number >= THOROUGH_ROUNDS:
            checked = audit(problem, vertex.solution())
            if checked.error <= tolerance:
                columns, rows = np.split(vertex.statuses(), [problem.A.columns])
                basis = Basis(row_status=rows, col_status=columns)
                return checked, basis, early_pivots + tableau.pivots
            if is_clean:
                break
        if is_infeasible:
            vertex.z[vertex.wrong_signs()] = 0
            dual_simplex(tableau, most_steps)
        else:
            primal_simplex(tableau, most_steps)
    raise ArithmeticError("no basis passed the check")


def _take_dual_basis(vertex: Vertex, distance: Floats) -> int:
    """Find a basis whose variables have no multipliers. Return the pivots taken.

    A row without a multiplier can stay basic throughout, so the work is done without it.
    """
    is_active = vertex.z[vertex.columns :] != 0
    active, kept = vertex.restricted(indices_of(is_active))
    active.tableau.choose_basis(_ranked(distance[kept] > 0, -distance[kept]), STARTING_PIVOT)
    pushed = _ranked(active.is_basic() & (active.z != 0), abs(active.z))
    push_duals(active.tableau, pushed, PUSHING_PIVOT)
    vertex.z[kept] = active.z
    inactive = vertex.columns + indices_of(~is_active)
    vertex.tableau.choose_basis(
        np.concatenate((inactive, kept[active.tableau.basis()])), SINGULAR_PIVOT
    )
    return active.tableau.pivots


def _make_complementary(vertex: Vertex) -> Floats:
    """Put each variable on its bound, or else clear its multiplier. Return the distances left."""
    x, z = vertex.x, vertex.z
    np.clip(x, vertex.lower, vertex.upper, out=x)
    bound = np.where(z > 0, vertex.lower, vertex.upper)
    slack, multiplier = np.abs(x - bound), np.abs(z)
    # Compare each with what is typical of its kind, so that units do not matter.
    x_unit = typical_size(x[slack >= multiplier], geometric_mean)
    z_unit = max(
        typical_size(each, geometric_mean) for each in (multiplier[slack < multiplier], vertex.cost)
    )
    is_active = slack * z_unit < multiplier * x_unit
    x[is_active], z[~is_active] = bound[is_active], 0
    return np.minimum(x - vertex.lower, vertex.upper - x)


def _ranked(chosen: Mask, key: Floats) -> Indices:
    indices = indices_of(chosen)
    return indices[np.argsort(key[indices], kind="stable")]
