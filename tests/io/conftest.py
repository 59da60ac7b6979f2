import warnings

import highspy
import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy.sparse import csc_array

import pdq
from pdq._api.read import read_file

VECTORS = ("c", "row_lower", "row_upper", "col_lower", "col_upper")


@pytest.fixture
def load(tmp_path):
    """Save text or bytes, and read it as a `ModelFile`, with any integers relaxed."""

    def load(content, name="model.mps"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_file(path, relax_integers=True)

    return load


@pytest.fixture
def assert_same():
    def assert_same(model, other, names=True):
        for vector in VECTORS:
            assert_array_equal(getattr(model, vector), getattr(other, vector), err_msg=vector)
        for array in ("indptr", "indices", "data"):
            assert_array_equal(getattr(model.A, array), getattr(other.A, array), err_msg=array)
        assert (model.offset, model.maximize) == (other.offset, other.maximize)
        if names:
            assert (model.row_names, model.col_names) == (other.row_names, other.col_names)

    return assert_same


@pytest.fixture
def read_with_highs():
    def read_with_highs(path):
        highs = highspy.Highs()
        highs.silent()
        highs.setOptionValue("small_matrix_value", 1e-12)
        assert highs.readModel(str(path)) != highspy.HighsStatus.kError
        lp = highs.getLp()
        A = lp.a_matrix_
        return pdq.Model(
            c=lp.col_cost_,
            A=csc_array((A.value_, np.int32(A.index_), A.start_), (lp.num_row_, lp.num_col_)),
            row_lower=lp.row_lower_,
            row_upper=lp.row_upper_,
            col_lower=lp.col_lower_,
            col_upper=lp.col_upper_,
            offset=lp.offset_,
            maximize=lp.sense_ == highspy.ObjSense.kMaximize,
            row_names=lp.row_names_,
            col_names=lp.col_names_,
        )

    return read_with_highs


@pytest.fixture
def read_with_pysmps():
    def read_with_pysmps(path):
        # pysmps builds a numpy.matrix, which is deprecated.
        with warnings.catch_warnings(action="ignore", category=PendingDeprecationWarning):
            from pysmps import smps_loader

            return smps_loader.load_mps(str(path))

    return read_with_pysmps
