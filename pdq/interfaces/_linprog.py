"""`pdq.linprog`, with the arguments and the result of `scipy.optimize.linprog`."""

import warnings
from collections.abc import Mapping
from dataclasses import fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, sparse
from scipy.optimize import OptimizeWarning

from pdq._core import INFINITE_BOUND, Floats, InputError, validation
from pdq._driver.jobs.program import Start
from pdq._model import Model
from pdq._pipeline.solve import solve_by
from pdq._result import Result, Status
from pdq._settings import Settings, settings_from
from pdq.interfaces._shared import (
    RELAX_INTEGERS,
    Rows,
    model_of_blocks,
    relaxed_count,
    solve_or_interrupt,
    unsupported,
)

METHODS = ("pdq", "highs", "highs-ds", "highs-ipm", "interior-point", "revised simplex", "simplex")
BARRIER_METHODS = ("highs-ipm", "interior-point")
SETTING_OF_OPTION = {setting.name: setting.name for setting in fields(Settings)} | {
    "maxiter": "max_iterations",
    "disp": "verbose",
    "tol": "tolerance",
    "ipm_optimality_tolerance": "tolerance",
}
STATUS_CODES = {
    Status.OPTIMAL: (0, "Optimization terminated successfully."),
    Status.ITERATION_LIMIT: (1, "Iteration limit reached."),
    Status.TIME_LIMIT: (1, "Time limit reached."),
    Status.INFEASIBLE: (2, "The problem is infeasible."),
    Status.UNBOUNDED: (3, "The problem is unbounded."),
    Status.INACCURATE: (4, "Numerical difficulties encountered."),
    Status.INTERRUPTED: (1, "The solve was interrupted."),
}
# Its stubs do not show that it is built like a dict.
OptimizeResult: Any = optimize.OptimizeResult
_SIDES = ("ineqlin", "eqlin", "lower", "upper")


class _NotNumbers(InputError, TypeError):
    """SciPy raises TypeError here."""


def linprog(
    c: ArrayLike,
    A_ub: Any = None,
    b_ub: ArrayLike | None = None,
    A_eq: Any = None,
    b_eq: ArrayLike | None = None,
    bounds: Any = (0, None),
    method: str = "highs",
    callback: None = None,
    options: Mapping[str, Any] | None = None,
    x0: ArrayLike | None = None,
    integrality: ArrayLike | None = None,
    *,
    relax_integers: bool = False,
) -> Any:
    """Minimize cᵀx subject to A_ub·x ≤ b_ub, A_eq·x = b_eq and the bounds, ending at a vertex.

    Every `method` of SciPy's runs pdq. `options` takes pdq's settings too; it warns of the options
    that it ignores. The result is an `OptimizeResult` with the fields of SciPy's HiGHS methods.
    `relax_integers`, which may also be an option, treats integer variables as continuous ones.

    Raises:
        InputError: An argument is not valid, or a variable is integer and not relaxed.
        NotImplementedError: A callback is given, as with SciPy's HiGHS methods.
    """
    if not isinstance(method, str) or method.lower() not in METHODS:
        raise InputError(f"Unknown solver {method!r}; the methods are {', '.join(METHODS)}")
    if callback is not None:
        raise NotImplementedError('pdq has no SciPy callback; options={"callback": f} sets its own')
    options = {**(options or {}), **({} if x0 is None else {"x0": x0})}
    relax_integers = options.pop(RELAX_INTEGERS, relax_integers)
    settings = _settings(options)
    costs = _vector("c", c)
    integers = _integers(integrality, costs)
    relaxed = relaxed_count(integers, relax_integers, "give relax_integers=True")
    at_most, equal = _rows("ub", A_ub, b_ub, len(costs)), _rows("eq", A_eq, b_eq, len(costs))
    lower, upper = _bounds(bounds, len(costs))
    if (lower >= INFINITE_BOUND).any() or (upper <= -INFINITE_BOUND).any():
        return _unsolved(Status.INFEASIBLE, "a variable is bounded to be infinite", 0)
    model = model_of_blocks(costs, at_most, equal, col_lower=lower, col_upper=upper)
    model.relaxed_integers = relaxed
    # Other options and methods ask for the barrier's iterations, or for its log.
    may_pivot = settings == {"crossover": True} and method.lower() not in BARRIER_METHODS
    start = Start(may_pivot=may_pivot)
    result = solve_or_interrupt(lambda **it: solve_by(model, settings_from(it), start), settings)
    if result.status != Status.OPTIMAL:
        return _unsolved(result.status, result.message, result.iterations)
    if settings["crossover"] and result.basis is None:
        warnings.warn(result.message, OptimizeWarning, stacklevel=2)
    return _solved(model, result, len(at_most[1]))


def _settings(options: Mapping[str, Any]) -> dict[str, Any]:
    given = {name: value for name, value in options.items() if value is not None}
    if ignored := [name for name in given if name not in SETTING_OF_OPTION]:
        message = f"Unrecognized options detected: pdq ignores {', '.join(map(str, ignored))}"
        warnings.warn(message, OptimizeWarning, stacklevel=3)
    known = {SETTING_OF_OPTION[name]: given[name] for name in given if name not in ignored}
    return {"crossover": known.get("regularization") != "fixed"} | known


def _integers(integrality: ArrayLike | None, costs: Floats) -> list[int]:
    """SciPy's codes are 0 for continuous and 1 for integer; 2 and 3 also let a variable be zero."""
    if integrality is None:
        return []
    codes = np.broadcast_to(_vector("integrality", integrality), costs.shape)
    if len(others := np.flatnonzero((codes != 0) & (codes != 1))):
        raise unsupported(f"variable {others[0]} with integrality {codes[others[0]]:g}")
    return list(np.flatnonzero(codes))


def _numbers(name: str, given: Any) -> Floats:
    try:
        return np.asarray(given, float)
    except (TypeError, ValueError) as error:
        raise _NotNumbers(f"{name} must be a rectangular array of numbers") from error


def _vector(name: str, given: Any) -> Floats:
    values = np.atleast_1d(_numbers(name, [] if given is None else given).squeeze())
    if values.ndim != 1:
        raise InputError(f"{name} must be a vector, not of shape {values.shape}")
    validation.refuse(name, values, ~np.isfinite(values), "it must be finite")
    return values


def _rows(kind: str, A: Any, b: Any, columns: int) -> Rows:
    sides = _vector(f"b_{kind}", b)
    try:
        check = validation.matrix if sparse.issparse(A) else validation.dense_matrix
        matrix = np.empty((0, columns)) if A is None else check(A, columns)
    except InputError as error:
        raise InputError(f"A_{kind}: {error}") from None
    if matrix.shape[0] != len(sides):
        raise InputError(f"A_{kind} has {matrix.shape[0]} rows, but b_{kind} has {len(sides)}")
    return matrix, sides


def _bounds(given: Any, columns: int) -> tuple[Floats, Floats]:
    """None, or NaN, means no bound."""
    if hasattr(given, "lb"):
        given = np.column_stack(np.broadcast_arrays(given.lb, given.ub))
    pairs = np.atleast_2d(_numbers("bounds", [] if given is None else given))
    if pairs.size == 0:
        pairs = np.array([0, np.inf])
    if pairs.size == 2:
        pairs = pairs.reshape(1, 2).repeat(columns, axis=0)
    if pairs.shape != (columns, 2):
        raise InputError(f"bounds must be one pair or {columns} pairs, not of shape {pairs.shape}")
    lower, upper = np.where(np.isnan(pairs), [-np.inf, np.inf], pairs).T
    return lower, upper


def _unsolved(status: Status, reason: str, iterations: int) -> Any:
    code, words = STATUS_CODES[status]
    return OptimizeResult(
        dict.fromkeys(("x", "fun", "slack", "con"))
        | {side: OptimizeResult(residual=None, marginals=None) for side in _SIDES},
        status=code,
        success=False,
        message=f"{words} (pdq: {reason})",
        nit=iterations,
        crossover_nit=0,
    )


def _iterations(model: Model, result: Result) -> int:
    """The barrier's, or else the pivots. As in SciPy, a row that is a mere bound costs none."""
    if result.iterations or "presolve" in result.times:
        return result.iterations
    singletons = int(np.count_nonzero(np.bincount(model.A.indices) == 1))
    return max(result.crossover_pivots - singletons, 0)


def _solved(model: Model, result: Result, inequalities: int) -> Any:
    x, y, z = result.x, result.row_duals, result.reduced_costs
    slacks = model.row_upper - result.row_activity
    slack, con = slacks[:inequalities], slacks[inequalities:]
    residuals = slack, con, x - model.col_lower, model.col_upper - x
    marginals = y[:inequalities], y[inequalities:], np.maximum(z, 0), np.minimum(z, 0)
    words = STATUS_CODES[Status.OPTIMAL][1]
    return OptimizeResult(
        {
            side: OptimizeResult(residual=residual, marginals=marginal)
            for side, residual, marginal in zip(_SIDES, residuals, marginals, strict=True)
        },
        x=x,
        fun=result.objective,
        slack=slack,
        con=con,
        status=0,
        success=True,
        message=f"{words} (pdq: {result.message})" if result.relaxed_integers else words,
        nit=_iterations(model, result),
        crossover_nit=result.crossover_pivots,
        # As SciPy gives them for a linear program.
        mip_node_count=0,
        mip_dual_bound=0.0,
        mip_gap=0.0,
    )
