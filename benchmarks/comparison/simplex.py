"""HiGHS's simplex method, as a second opinion on a model in memory."""

from typing import Any

import highspy
from scipy.sparse import csc_array, tril

import pdq
from pdq._result import Basis

DUAL, PRIMAL = 1, 4
# Its active-set method for a QP can cycle.
MOST_QP_ITERATIONS = 10_000


def highs_with(model: pdq.Model) -> Any:
    """Its presolve is off, because that can mistake an unbounded model for an infeasible one."""
    library: Any = highspy
    lp, highs = library.HighsLp(), library.Highs()
    lp.num_row_, lp.num_col_ = model.A.shape
    lp.col_cost_, lp.offset_ = model.c, model.offset
    lp.col_lower_, lp.col_upper_ = model.col_lower, model.col_upper
    lp.row_lower_, lp.row_upper_ = model.row_lower, model.row_upper
    lp.sense_ = library.ObjSense.kMaximize if model.maximize else library.ObjSense.kMinimize
    matrix = lp.a_matrix_
    matrix.start_, matrix.index_, matrix.value_ = model.A.indptr, model.A.indices, model.A.data
    for name, value in (("output_flag", False), ("presolve", "off"), ("solver", "simplex")):
        highs.setOptionValue(name, value)
    highs.passModel(lp)
    if model.Q is not None:
        Q = csc_array(tril(model.Q))
        triangular = library.HessianFormat.kTriangular
        highs.passHessian(Q.shape[0], Q.nnz, triangular, Q.indptr, Q.indices, Q.data)
        highs.setOptionValue("solver", "choose")
        highs.setOptionValue("qp_iteration_limit", MOST_QP_ITERATIONS)
    return highs


def simplex_answer(model: pdq.Model) -> tuple[str, float | None]:
    """The status, with the objective of an optimum."""
    for strategy in (DUAL, PRIMAL):
        highs = highs_with(model)
        highs.setOptionValue("simplex_strategy", strategy)
        highs.run()
        status = highs.modelStatusToString(highs.getModelStatus()).lower()
        if status != "unknown":
            break
    return status, highs.getObjectiveValue() if status == "optimal" else None


def highs_from_basis(model: pdq.Model, basis: Basis) -> Any:
    """HiGHS, after its simplex method has run from this basis."""
    library: Any = highspy
    highs, start = highs_with(model), library.HighsBasis()
    codes = {
        word: getattr(library.HighsBasisStatus, f"k{word.title()}")
        for word in ("basic", "lower", "upper", "zero")
    }
    start.row_status = [codes[word] for word in basis.row_status.tolist()]
    start.col_status = [codes[word] for word in basis.col_status.tolist()]
    start.valid, start.alien = True, False
    if highs.setBasis(start) != library.HighsStatus.kOk:
        raise ValueError("HiGHS refuses the basis")
    highs.run()
    return highs
