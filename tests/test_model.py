import pickle
import re
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import sparse

import pdq
from pdq._model import revalidated

INF = np.inf
DENSE = np.array([[1.0, 0.0, 2.0], [0.0, 3.0, 4.0]])


def small(**changes):
    return pdq.Model(**{"c": [1, 2, 3], "A": DENSE, **changes})


def assert_canonical(model, dense):
    A = model.A
    assert type(A) is sparse.csc_array
    assert (A.data.dtype, A.indices.dtype, A.indptr.dtype) == (np.float64, np.int32, np.int32)
    assert_array_equal(A.toarray(), dense)
    assert_array_equal(A.indices, np.nonzero(np.transpose(dense))[1])
    assert revalidated(model) is model


def test_defaults():
    model = small()
    assert_array_equal([model.row_lower, model.row_upper], [[-INF] * 2, [INF] * 2])
    assert_array_equal([model.col_lower, model.col_upper], [[0] * 3, [INF] * 3])
    assert (model.offset, model.maximize, model.name) == (0.0, False, "")
    assert model.row_names is model.col_names is None


@pytest.mark.parametrize("A", [None, [], np.empty((0, 3)), sparse.csr_array((0, 3))])
def test_no_rows(A):
    assert_canonical(small(A=A), np.empty((0, 3)))


def test_no_columns():
    assert_canonical(pdq.Model(c=[], A=np.empty((2, 0))), np.empty((2, 0)))


def test_bounds_broadcast_may_cross_and_are_infinite_from_1e20():
    model = small(row_lower=5, row_upper=[4], col_lower=[-1e20, -9e19, 0], col_upper=1e30)
    assert_array_equal([model.row_lower, model.row_upper], [[5, 5], [4, 4]])
    assert_array_equal([model.col_lower, model.col_upper], [[-INF, -9e19, 0], [INF] * 3])


@pytest.mark.parametrize("form", ["csc", "csr", "coo", "bsr", "dia", "dok", "lil"])
@pytest.mark.parametrize("kind", ["array", "matrix"])
@pytest.mark.parametrize("dtype", [np.int8, np.uint64, np.float32, np.longdouble])
def test_every_sparse_format(form, kind, dtype):
    assert_canonical(small(A=getattr(sparse, f"{form}_{kind}")(DENSE.astype(dtype))), DENSE)


@pytest.mark.parametrize("dtype", [bool, np.int16, np.float16, ">f8", object])
def test_every_dense_dtype(dtype):
    given = np.asfortranarray(DENSE).astype(dtype)
    assert_canonical(small(A=given), given.astype(float))


def test_exact_number_types():
    assert_array_equal(small(c=[Fraction(1, 4), Decimal("0.5"), 10**30]).c, [0.25, 0.5, 1e30])


def test_messy_entries_are_tidied_in_a_copy():
    data, indices, indptr = [5.0, 1.0, 2.0, 0.0, 4.0, -4.0], [1, 0, 1, 0, 1, 1], [0, 3, 4, 6]
    A = sparse.csc_array((data, np.int64(indices), np.int64(indptr)), shape=(2, 3))
    assert_canonical(small(A=A), [[1, 0, 0], [7, 0, 0]])
    assert (A.data.tolist(), A.indices.tolist(), A.indptr.tolist()) == (data, indices, indptr)


def test_duplicates_of_a_narrow_type_do_not_overflow():
    A = sparse.coo_array((np.int8([100, 100]), ([0, 0], [0, 0])), shape=(1, 3))
    assert_canonical(small(A=A), [[200, 0, 0]])


def test_nothing_is_shared_with_the_caller():
    c, upper, A, names = np.ones(3), np.full(3, 1e30), sparse.csc_array(DENSE), ["a", "b"]
    model = small(c=c, A=A, col_upper=upper, row_names=names)
    ours = [model.c, model.col_upper, model.A.data, model.A.indices, model.A.indptr]
    assert not any(map(np.shares_memory, ours, [c, upper, A.data, A.indices, A.indptr]))
    assert model.row_names is not names
    assert_array_equal(upper, 1e30)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"c": [1, np.nan, 3]}, "c[1] is nan"),
        ({"c": [1, 2, -INF]}, "c[2] is -inf"),
        ({"c": [1, 2, 10**400]}, "c[2] is inf"),
        ({"c": [1, None, 3]}, "c[1] is None"),
        ({"c": [[1, 2, 3]]}, "c must be a vector"),
        ({"c": ["1", "2", "3"]}, "c must hold real numbers"),
        ({"c": [1j, 2, 3]}, "c must hold real numbers"),
        ({"c": np.ma.array([1, 2, 3], mask=[0, 1, 0])}, "c[1] is masked"),
        ({"c": sparse.csr_array([[1, 2, 3]])}, "c must be dense"),
        ({"c": [1, 2]}, "A has 3 columns, but c has 2"),
        ({"A": [1, 2, 3]}, "A must have two dimensions"),
        ({"A": [[1, 2, 3], [1]]}, "A is not a rectangular array"),
        ({"A": [[0, 0, 1], [0, INF, 0]]}, "A[1, 1] is inf"),
        ({"A": sparse.csr_array([[0, 0, np.nan]])}, "A[0, 2] is nan"),
        ({"A": sparse.csr_array([[0, 0, 1j]])}, "must hold real numbers"),
        ({"A": sparse.coo_array((2**31, 3))}, "the most rows or columns"),
        ({"row_lower": [0, 0, 0]}, "row_lower must be a number or have shape (2,)"),
        ({"row_lower": [0, INF]}, "row_lower[1] is inf"),
        ({"row_upper": np.nan}, "row_upper is nan"),
        ({"col_lower": 1e20}, "col_lower is 1e+20"),
        ({"col_upper": [0, -INF, 0]}, "col_upper[1] is -inf"),
        ({"offset": INF}, "offset must be a finite number"),
        ({"offset": [1, 2]}, "offset must be a finite number"),
        ({"maximize": "no"}, "maximize must be True or False"),
        ({"name": 3}, "name must be a string"),
        ({"row_names": "ab"}, "row_names must be a sequence"),
        ({"row_names": ["a"]}, "row_names must hold 2 names, not 1"),
        ({"row_names": ["a", 1]}, "row_names[1] must be a string"),
        ({"col_names": ["a", "b", "a"]}, "col_names[0] and col_names[2] are both 'a'"),
    ],
)
def test_errors_name_the_entry(changes, message):
    with pytest.raises(pdq.InputError, match=re.escape(message)):
        small(**changes)


@pytest.mark.parametrize(
    ("form", "array"),
    [(form, array) for form in ("csc", "csr", "bsr") for array in ("indices", "indptr")]
    + [("coo", "row"), ("coo", "col")],
)
@pytest.mark.parametrize("value", [-1, 99])
def test_malformed_index_arrays(form, array, value):
    A = sparse.csc_array(DENSE).asformat(form)
    getattr(A, array)[1] = value
    with pytest.raises(pdq.InputError, match=rf"A\.{array}\[1\] is {value}"):
        small(A=A)


@pytest.mark.parametrize(
    "change",
    [
        lambda model: setattr(model, "c", [1, 2, 3]),
        lambda model: setattr(model, "c", np.arange(1.0, 4.0, 0.5)[::2]),
        lambda model: setattr(model, "c", np.float32([1, 2, 3])),
        lambda model: setattr(model, "A", DENSE),
        lambda model: setattr(model, "A", model.A.tocsr()),
        lambda model: setattr(model, "col_upper", None),
        lambda model: setattr(model, "offset", 0),
        lambda model: setattr(model.A, "indices", model.A.indices.astype(np.int64)),
        lambda model: model.c.setflags(write=False),
        lambda model: model.col_upper.fill(1e20),
        lambda model: (model.A.indices.put([2, 3], [1, 0]), model.A.data.put([2, 3], [4, 2])),
    ],
)
def test_revalidation_tidies_a_copy(change):
    model = small()
    change(model)
    before = pickle.dumps(model)
    tidy = revalidated(model)
    assert tidy is not model
    assert pickle.dumps(model) == before
    assert_canonical(tidy, DENSE)
    assert_array_equal([tidy.c, tidy.col_upper], [[1, 2, 3], [INF] * 3])


def test_revalidation_drops_a_zeroed_entry():
    model = small()
    model.A.data[0] = 0
    assert (revalidated(model).A.nnz, model.A.nnz) == (3, 4)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda model: model.c.put(0, np.nan), "c[0]"),
        (lambda model: model.row_lower.put(1, INF), "row_lower[1]"),
        (lambda model: model.col_upper.put(1, np.nan), "col_upper[1]"),
        (lambda model: model.A.data.put(1, INF), "A[1, 1]"),
        (lambda model: model.A.indices.put(3, 2), "A.indices[3]"),
        (lambda model: model.A.indptr.put(1, 3), "A.indptr"),
        (lambda model: model.A.indptr.put(3, 9), "A.indptr"),
        (lambda model: model.A.resize((5, 3)), "row_lower"),
        (lambda model: setattr(model.A, "data", np.ones(2)), "A.data"),
        (lambda model: setattr(model, "c", np.ones(4)), "c has 4"),
        (lambda model: setattr(model, "offset", np.nan), "offset"),
        (lambda model: setattr(model, "col_names", ["a"]), "col_names"),
    ],
)
def test_revalidation_refuses_a_broken_model(change, message):
    model = small()
    change(model)
    with pytest.raises(pdq.InputError, match=re.escape(message)):
        revalidated(model)
    assert "not valid" in repr(model)


def test_pickle_and_repr():
    copy = pickle.loads(pickle.dumps(small(name="mix", maximize=True, row_names=("a", "b"))))
    assert_canonical(copy, DENSE)
    assert copy.row_names == ["a", "b"]
    assert repr(copy) == "<Model 'mix': maximize, 2 rows, 3 columns, 4 nonzeros>"
