"""From an interior point to a basis with the same x and z, as far as they are accurate."""

import numpy as np

from pdq._core import Indices, indices_of
from pdq._core.magnitudes import geometric_mean, typical_size
from pdq._simplex.crossover.faces import Barrier, move_toward_a_vertex
from pdq._simplex.pivoting._pushes import push_duals, push_primals
from pdq._simplex.pivoting.vertex import SINGULAR_PIVOT, Vertex

# The starting basis takes only solid pivots. A column that it passes over is pushed.
STARTING_PIVOT = 1e-2
# The dual pushes work on a copy without the inactive rows, if those are this share or more.
INACTIVE_SHARE = 0.25
# Primal pushes give way to another barrier run when the rest of them would take this many times as
# long as the first. Their pace is measured over the second share of that time.
PATIENCE = 1.2
SLICE = 1 / 24


def cross_over(vertex: Vertex, barrier: Barrier | None = None) -> int:
    """Give the vertex a basis. Return the pivots that its own tableau has not counted.

    Variables are pushed in the model's own order, in which neighbours share rows. That takes the
    fewest pivots.
    """
    _make_complementary(vertex)
    z, pivots = vertex.z.copy(), 0
    try:
        pivots += _take_dual_basis(vertex)
        if not _push_primals(vertex, PATIENCE * barrier.work if barrier else np.inf) and barrier:
            move_toward_a_vertex(vertex, barrier)
            vertex.z[:] = z
            pivots += _take_dual_basis(vertex)
            _push_primals(vertex, np.inf)
    except ArithmeticError:
        vertex.tableau.choose_basis(_interior(vertex), STARTING_PIVOT)
    vertex.recompute()
    return pivots


def _take_dual_basis(vertex: Vertex) -> int:
    """Find a basis whose variables have no multipliers. Return the pivots taken on a copy."""
    is_active = vertex.z[vertex.columns :] != 0
    inactive = vertex.columns + indices_of(~is_active)
    if len(inactive) <= INACTIVE_SHARE * len(is_active):
        _push_duals(vertex)
        return 0
    # A row without a multiplier can stay basic throughout.
    active, kept = vertex.restricted(indices_of(is_active))
    _push_duals(active)
    vertex.tableau.choose_basis(np.concatenate((inactive, kept[active.basis()])), SINGULAR_PIVOT)
    return active.tableau.pivots


def _push_duals(vertex: Vertex) -> None:
    vertex.tableau.choose_basis(_interior(vertex), STARTING_PIVOT)
    push_duals(vertex.tableau, indices_of(vertex.is_basic() & (vertex.z != 0)))


def _push_primals(vertex: Vertex, patience: float) -> bool:
    """False if the rest would take more work than `patience`."""
    tableau, left, far = vertex.tableau, indices_of(vertex.is_superbasic()), vertex.far()
    while len(left):
        before = tableau.work
        done = push_primals(tableau, left, far, before + SLICE * patience)
        left = left[done:]
        if len(left) * (tableau.work - before) > patience * max(done, 1):
            return False
    return True


def _interior(vertex: Vertex) -> Indices:
    """The variables without multipliers, but for those at a bound. The farthest come first."""
    distance = np.minimum(vertex.x - vertex.lower, vertex.upper - vertex.x)
    chosen = indices_of(distance > 0)
    return chosen[np.argsort(-distance[chosen], kind="stable")]


def _make_complementary(vertex: Vertex) -> None:
    """Put each variable on its bound, or else clear its multiplier."""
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
