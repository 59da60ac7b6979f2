"""Names the sums of earlier decisions that many scenarios have in common.

A row's *inherited part* is its terms in the columns of earlier nodes, such as a row of T·x. Where
many rows have the same part, it is a *linking sum*: a new free column stands for it, and one new
row defines that. A node then reaches its children through a few sums, in place of all its columns.
"""

from dataclasses import replace

import numpy as np

from pdq._check import Audit, Checker, Proof
from pdq._core import Csc, Floats, Indices, Mask, Problem, RowTree, Solution, indices_of
from pdq._core._nodes import column_nodes
from pdq._presolve._linking_sums import first_equals, inherited_parts, without_parts

# A linking sum stands for the part of at least this many rows.
LEAST_SHARING = 4
# A node gets its sums if they leave it at most this share of its linking columns.
NARROWER = 0.8


class WithLinkingSums:
    """A `Checker` for `problem`, whose first rows and columns are those of the `original`."""

    def __init__(self, original: Problem, problem: Problem, checker: Checker) -> None:
        self.problem, self._checker = problem, checker
        self._rows, self._columns = slice(original.A.rows), slice(original.A.columns)

    def audit(self, solution: Solution) -> Audit:
        x, y, z = solution.x[self._columns], solution.y[self._rows], solution.z[self._columns]
        return self._checker.audit(Solution(x, y, z))

    def infeasibility(self, y: Floats) -> Proof:
        return self._checker.infeasibility(y[self._rows])

    def improvement(self, ray: Floats) -> Proof:
        return self._checker.improvement(ray[self._columns])


def with_linking_sums(problem: Problem, checker: Checker) -> WithLinkingSums | None:
    """None if the problem has no tree, or would gain nothing."""
    A, tree = problem.A, problem.tree
    if tree is None:
        return None
    col_node, is_linking = column_nodes(A, tree.row_node, tree.parent)
    parts = inherited_parts(A, tree.row_node, col_node, indices_of(is_linking))
    rows = indices_of(parts.lengths() > 1)
    first = first_equals(parts, rows)
    is_shared = np.bincount(first)[first] >= LEAST_SHARING
    rows, first = rows[is_shared], rows[first[is_shared]]
    if not len(rows):
        return None
    # A linking sum belongs to the latest node among its columns.
    nonempty = indices_of(parts.lengths() > 0)
    latest = np.zeros(A.rows, np.int32)
    latest[nonempty] = np.maximum.reduceat(col_node[parts.index], parts.start[nonempty])
    is_narrower = _narrows(parts, col_node, rows, latest[rows[rows == first]], tree)[latest[rows]]
    rows, first = rows[is_narrower], first[is_narrower]
    if not len(rows):
        return None
    defining = rows[rows == first]
    sum_of_row = np.full(A.rows, -1, np.int32)
    sum_of_row[rows] = np.searchsorted(defining, first)
    definitions = parts.submatrix(np.arange(A.columns, dtype=np.int32), defining).transposed()
    matrix = without_parts(A, tree.row_node, col_node, sum_of_row, definitions)
    tree = replace(tree, row_node=np.concatenate((tree.row_node, latest[defining])))
    extended = _extended(problem, matrix.beside(_sum_columns(sum_of_row, len(defining))), tree)
    return WithLinkingSums(problem, extended, checker)


def _narrows(
    parts: Csc, col_node: Indices, replaced: Indices, sum_nodes: Indices, tree: RowTree
) -> Mask:
    """For each node. A column goes on linking if any row that keeps its part has it."""
    is_kept = np.ones(parts.columns, bool)
    is_kept[replaced] = False

    def widths(linking: np.ndarray) -> np.ndarray:
        is_used = np.zeros(len(col_node), bool)
        is_used[linking] = True
        return np.bincount(col_node[is_used], minlength=len(tree.parent))

    after = widths(parts.index[np.repeat(is_kept, parts.lengths())])
    after += np.bincount(sum_nodes, minlength=len(after))
    is_narrower: Mask = after <= NARROWER * widths(parts.index)
    return is_narrower


def _sum_columns(sum_of_row: Indices, count: int) -> Csc:
    """1 in each row that uses the sum, and −1 in the row that defines it."""
    has_one = sum_of_row >= 0
    index = np.concatenate((sum_of_row[has_one], np.arange(count, dtype=np.int32)))
    value = np.repeat([1.0, -1.0], [len(index) - count, count])
    start = np.cumsum(np.concatenate(([False], has_one, np.ones(count, bool))), dtype=np.int32)
    return Csc(count, start, index, value).transposed()


def _extended(problem: Problem, A: Csc, tree: RowTree) -> Problem:
    count, Q = A.rows - problem.A.rows, problem.Q

    def padded(vector: Floats, value: float) -> Floats:
        return np.pad(vector, (0, count), constant_values=value)

    return Problem(
        padded(problem.c, 0.0),
        A,
        padded(problem.row_lower, 0.0),
        padded(problem.row_upper, 0.0),
        padded(problem.col_lower, -np.inf),
        padded(problem.col_upper, np.inf),
        problem.offset,
        Q=Q and Csc(A.columns, np.pad(Q.start, (0, count), "edge"), Q.index, Q.value),
        tree=tree,
    )
