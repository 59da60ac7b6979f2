import numpy as np
from matrices import csc
from scipy import sparse

from generators.two_stage import arrays_program
from pdq._core.problem import Problem, RowTree
from pdq._model import problem_of
from pdq._presolve import with_linking_sums
from pdq._presolve._linking_sums import first_equals


def dense(A):
    return sparse.csc_array((A.value, A.index, A.start), (A.rows, A.columns)).toarray()


def problem_with(A, row_node, parent):
    (rows, columns), tree = (
        A.shape,
        RowTree(np.int32(parent), np.ones(len(parent)), np.int32(row_node)),
    )
    bounds = np.zeros(rows), np.ones(rows), np.zeros(columns), np.ones(columns)
    return Problem(np.ones(columns), csc(A), *bounds, tree=tree)


def assert_eliminating_them_gives(original, problem):
    A, (rows, columns) = dense(problem.A), (original.A.rows, original.A.columns)
    np.testing.assert_array_equal(A[rows:, columns:], -np.eye(len(A) - rows))
    restored = A[:rows, :columns] + A[:rows, columns:] @ A[rows:, :columns]
    np.testing.assert_array_equal(restored, dense(original.A))
    assert not np.r_[problem.row_lower[rows:], problem.row_upper[rows:], problem.c[columns:]].any()
    assert np.isinf([problem.col_lower[columns:], problem.col_upper[columns:]]).all()


def test_each_row_of_a_shared_T_becomes_one_column():
    original = problem_of(arrays_program(0, 10))
    problem = with_linking_sums(original, None).problem
    assert problem.A.columns == original.A.columns + 3
    assert not dense(problem.A)[1:-3, :12].any()
    assert_eliminating_them_gives(original, problem)


def test_a_linking_sum_belongs_to_the_latest_node_that_it_sums():
    """Nodes 1 and 2 have two columns each, and four children that sum those with the root's."""
    A = np.zeros((11, 5))
    A[0, 0] = A[1, 1:3] = A[2, 3:] = 1
    A[3:7, :3], A[7:, [0, 3, 4]] = [1, 2, 3], [1, 2, 3]
    original = problem_with(A, range(11), [-1, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2])
    problem = with_linking_sums(original, None).problem
    assert problem.tree.row_node[11:].tolist() == [1, 2]
    assert_eliminating_them_gives(original, problem)


def test_no_linking_sum_is_made_unless_it_narrows_the_link():
    assert with_linking_sums(problem_of(arrays_program(0, 10, first=3, rows=5)), None) is None
    varied = np.random.default_rng(0).random((9, 6))
    assert with_linking_sums(problem_with(varied, range(9), [-1] + [0] * 8), None) is None


def test_parts_are_equal_only_to_the_last_bit():
    parts = csc([[1, 1, 1, 1, 0], [2, np.nextafter(2, 3), 2, 0, 1], [0, 0, 0, 2, 2]])
    assert first_equals(parts, np.arange(5, dtype=np.int32)).tolist() == [0, 1, 0, 3, 4]
