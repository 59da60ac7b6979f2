"""The box in which a Q that misses convexity is searched."""

import numpy as np
from scipy import sparse

from pdq._check._propagation import MOST_ROUNDS, tighten
from pdq._core import Csc, Floats, Problem

Matrix = sparse.csr_array


def implied_bounds(problem: Problem) -> tuple[Floats, Floats]:
    """The columns' own, but that an infinite one is replaced where the rows give a finite one."""
    lower, upper = problem.col_lower, problem.col_upper
    if not problem.A.rows or np.isfinite(upper - lower).all():
        return lower, upper
    A = Matrix(problem.A.to_scipy())
    least = np.concatenate((problem.row_lower, -problem.row_upper))
    finite = np.flatnonzero(np.isfinite(least))
    G, least = _with_pair_sums(Matrix(sparse.vstack([A, -A]))[finite], least[finite])
    rows, most = Csc.from_scipy(G.tocsc()), np.full(len(least), np.inf)
    floor, ceiling = lower.copy(), upper.copy()
    for _ in range(MOST_ROUNDS):
        tighten(rows, least, most, floor, ceiling)
    return np.where(np.isinf(lower), floor, lower), np.where(np.isinf(upper), ceiling, upper)


def _with_pair_sums(G: Matrix, least: Floats) -> tuple[Matrix, Floats]:
    """To the rows Gx ≥ least, add sums of two on the same two columns, in which one cancels.

    That is how t ≥ x and t ≥ −x, by which modelling tools write |x|, give t ≥ 0.
    """
    pairs = np.flatnonzero(np.diff(G.indptr) == 2)
    columns = G[pairs].indices.reshape(-1, 2)
    order = np.lexsort(columns.T)
    is_alike = (columns[order[1:]] == columns[order[:-1]]).all(axis=1)
    first, second = pairs[order[:-1][is_alike]], pairs[order[1:][is_alike]]
    rows, sides = [G], [least]
    for place in (0, 1):
        own, other = G.data[G.indptr[first] + place], G.data[G.indptr[second] + place]
        cancels = own * other < 0
        own, other = np.abs(own) * cancels, np.abs(other) * cancels
        rows.append(sparse.diags_array(other) @ G[first] + sparse.diags_array(own) @ G[second])
        sides.append(other * least[first] + own * least[second])
    combined = Matrix(sparse.vstack(rows))
    combined.eliminate_zeros()
    return combined, np.concatenate(sides)
