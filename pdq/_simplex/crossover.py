"""From an interior point to a basis that is optimal, as far as double precision can tell."""

import numpy as np

from pdq._core.arrays import Floats, Indices, Mask, indices_of
from pdq._core.magnitudes import geometric_mean, typical_size
from pdq._simplex._pivoting import dual_simplex, primal_simplex
from pdq._simplex._pushes import push_duals, push_primals
from pdq._simplex.vertex import SINGULAR_PIVOT, Vertex

# The starting basis takes only solid pivots. A column that it passes over is pushed.
STARTING_PIVOT = 1e-2
PUSHING_PIVOT = 1e-7
# A round is one run of a simplex method. What is left after this many is beyond its accuracy.
MAX_ROUNDS = 12
# A run may take this many steps for each variable, and this many more.
STEPS_PER_VARIABLE = 1
SPARE_STEPS = 1000


def cross_over(vertex: Vertex) -> int:
    """Give the vertex a basis. Return the pivots taken."""
    distance, early_pivots = _make_complementary(vertex), 0
    try:
        early_pivots = _take_dual_basis(vertex, distance)
        _clean_up(vertex, distance)
    except ArithmeticError:
        vertex.tableau.choose_basis(_ranked(distance > 0, -distance), STARTING_PIVOT)
    return early_pivots + vertex.tableau.pivots


def pivot_from_slacks(vertex: Vertex) -> None:
    """One run of each simplex method, from the basis of all the rows."""
    tableau, x, columns = vertex.tableau, vertex.x, vertex.columns
    most_steps = STEPS_PER_VARIABLE * len(x) + SPARE_STEPS
    x[:columns] = vertex.at_nearest_bounds(np.ones(len(x), bool))[:columns]
    x[columns:] += vertex.matrix.times(x)
    tableau.choose_basis(np.empty(0, np.int32), SINGULAR_PIVOT)
    if vertex.primal_infeasibilities().any():
        vertex.z[vertex.wrong_signs()] = 0
        dual_simplex(tableau, most_steps)
        vertex.recompute()
    primal_simplex(tableau, most_steps)
    vertex.recompute()


def _clean_up(vertex: Vertex, distance: Floats) -> None:
    tableau = vertex.tableau
    most_steps = STEPS_PER_VARIABLE * len(distance) + SPARE_STEPS
    for _ in range(MAX_ROUNDS):
        superbasics = _ranked(vertex.is_superbasic(), distance)
        push_primals(tableau, superbasics, vertex.is_free, PUSHING_PIVOT, vertex.far())
        vertex.recompute()
        if vertex.is_superbasic().any():  # A singular basis has been repaired.
            np.clip(vertex.x, vertex.lower, vertex.upper, out=vertex.x)
        elif vertex.primal_infeasibilities().any():
            vertex.z[vertex.wrong_signs()] = 0
            pivots = tableau.pivots
            dual_simplex(tableau, most_steps)
            if tableau.pivots == pivots:
                vertex.tolerate_violations()
        elif vertex.dual_infeasibilities().any():
            primal_simplex(tableau, most_steps)
        else:
            return
    vertex.recompute()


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
