"""Bounds on the columns that the rows imply, as a budget does for the weights of a portfolio."""

import numpy as np
from scipy import sparse

from pdq._core.arrays import Floats
from pdq._core.problem import Problem
from pdq._model import scipy_matrix

MOST_ROUNDS = 5

Matrix = sparse.csr_array


def implied_bounds(problem: Problem) -> tuple[Floats, Floats]:
    """The columns' own, but that an infinite one is replaced where the rows give a finite one."""
    lower, upper = problem.col_lower, problem.col_upper
    if not problem.A.rows or np.isfinite(upper - lower).all():
        return lower, upper
    A = Matrix(scipy_matrix(problem.A))
    least = np.concatenate((problem.row_lower, -problem.row_upper))
    finite = np.flatnonzero(np.isfinite(least))
    G, least = _with_pair_sums(Matrix(sparse.vstack([A, -A]))[finite], least[finite])
    row, column, entry = np.repeat(np.arange(len(least)), np.diff(G.indptr)), G.indices, G.data
    for _ in range(MOST_ROUNDS):
        most = entry * np.where(entry > 0, upper[column], lower[column])
        is_open = np.isinf(most)
        most[is_open] = 0
        # Each entry must make up what the rest of its row cannot.
        bound = (least[row] - (np.bincount(row, most, len(least))[row] - most)) / entry
        is_valid = np.bincount(row, is_open, len(least))[row] == is_open
        floor, ceiling = np.full((2, len(lower)), [[-np.inf], [np.inf]])
        np.maximum.at(floor, column[is_valid & (entry > 0)], bound[is_valid & (entry > 0)])
        np.minimum.at(ceiling, column[is_valid & (entry < 0)], bound[is_valid & (entry < 0)])
        lower = np.where(np.isinf(lower), np.minimum(floor, upper), lower)
        upper = np.where(np.isinf(upper), np.maximum(ceiling, lower), upper)
    return lower, upper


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
