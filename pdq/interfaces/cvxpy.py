"""pdq in CVXPY: importing this module makes `problem.solve(solver="PDQ")` work."""

from dataclasses import replace
from functools import partial, wraps
from typing import Any

import numpy as np
from cvxpy import settings as keys
from cvxpy.error import SolverError
from cvxpy.reductions.cvx_attr2constr import CvxAttr2Constr
from cvxpy.reductions.solution import Solution, failure_solution
from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver
from cvxpy.reductions.solvers.defines import SOLVER_MAP_CONIC
from cvxpy.reductions.solvers.utilities import extract_dual_value, get_dual_values

from pdq._api.solve import solve
from pdq._api.solver import AdjustableSolver
from pdq._core import Floats, InputError
from pdq._model import Model, is_same_matrix
from pdq._result import Result, Status
from pdq._settings import settings_from
from pdq.interfaces._shared import RELAX_INTEGERS, relaxed_count, settings_with, solve_or_interrupt

__all__ = ["PDQ"]

_STATUSES = {
    Status.OPTIMAL: keys.OPTIMAL,
    Status.INFEASIBLE: keys.INFEASIBLE,
    Status.UNBOUNDED: keys.UNBOUNDED,
    Status.INACCURATE: keys.SOLVER_ERROR,
    Status.ITERATION_LIMIT: keys.USER_LIMIT,
    Status.TIME_LIMIT: keys.USER_LIMIT,
    Status.INTERRUPTED: keys.USER_LIMIT,
}
# A stalled solve whose errors are below this is CVXPY's "optimal_inaccurate".
_ROUGHLY_OPTIMAL = 1e-5
# CVXPY passes the first, an option of its own, on to every solver.
_NOT_SETTINGS = ("use_quad_obj", RELAX_INTEGERS)
_REMEDY = "give solve relax_integers=True (a FiniteSet makes such variables too)"
_UPDATED = ("c", "row_lower", "row_upper", "col_lower", "col_upper")


class _CachedSolver(AdjustableSolver):
    def has_taken(self, model: Model, settings: dict[str, Any]) -> bool:
        """Update to `model`, unless its matrices or the settings differ."""
        if replace(settings_from(settings), callback=self._settings.callback) != self._settings:
            return False
        if not (is_same_matrix(model.A, self._model.A) and is_same_matrix(model.Q, self._model.Q)):
            return False
        self.update(**{name: getattr(model, name) for name in _UPDATED})
        return True


class PDQ(ConicSolver):
    """The keywords of `solve` are pdq's settings, and `relax_integers`.

    `solver_stats.extra_stats` is pdq's `Result`.
    """

    # So that integers reach pdq, which names them or relaxes them.
    MIP_CAPABLE = True
    MI_SUPPORTED_CONSTRAINTS = ConicSolver.SUPPORTED_CONSTRAINTS
    BOUNDED_VARIABLES = True

    def __eq__(self, other: object) -> bool:
        """CVXPY compiles a problem again whenever its solver differs from the last one."""
        return type(other) is type(self)

    def __hash__(self) -> int:
        return hash(type(self))

    def name(self) -> str:
        return "PDQ"

    def supports_quad_obj(self) -> bool:
        return True

    def import_solver(self) -> None:
        """It is imported already."""

    def cite(self, data: Any) -> str:
        return (
            "@misc{saunders,\n  author = {Saunders, Michael A.},\n  title = {Cholesky-based "
            "Methods for Sparse Least Squares: The Benefits of Regularization}\n}\n"
        )

    def apply(self, problem: Any) -> Any:
        """CVXPY chooses the solver before it rewrites some terms as cones."""
        for constraint in problem.constraints:
            if (kind := type(constraint)) not in self.SUPPORTED_CONSTRAINTS:
                raise SolverError(
                    f"pdq solves LPs and convex QPs only, but CVXPY has made a {kind.__name__} "
                    "constraint of this problem, as it does of a complex modulus"
                )
        return super().apply(problem)

    def solve_via_data(
        self,
        data: dict[str, Any],
        warm_start: bool,
        verbose: bool,
        solver_opts: dict[str, Any],
        solver_cache: Any = None,
    ) -> Result:
        settings = {name: value for name, value in solver_opts.items() if name not in _NOT_SETTINGS}
        may_relax = solver_opts.get(RELAX_INTEGERS, False)
        try:
            relaxed = relaxed_count(_integers(data), may_relax, _REMEDY)
        except InputError as error:
            raise SolverError(str(error)) from None
        model = _model(data)
        model.relaxed_integers = relaxed
        solve_with = partial(self._solved, model, data, solver_cache if warm_start else None)
        return solve_or_interrupt(solve_with, settings_with(settings, verbose=verbose))

    def _solved(self, model: Model, data: Any, cache: Any, /, **settings: Any) -> Result:
        if cache is None:
            return solve(model, **settings)
        cached: _CachedSolver | None = cache.get(self.name())
        if cached is not None and cached.has_taken(model, settings):
            return cached.solve_with(**settings)
        cache[self.name()] = solver = _CachedSolver(model, **settings)
        # A `Solver` does without presolve, which pays only if its matrix is likely to come again.
        has_parameters = keys.PARAM_PROB in data and data[keys.PARAM_PROB].parameters
        return solver.solve() if has_parameters and cached is None else solve(model, **settings)

    def invert(self, solution: Result, inverse_data: Any) -> Any:
        result, status = solution, _STATUSES[solution.status]
        statistics = {
            keys.SOLVE_TIME: result.times["total"],
            keys.NUM_ITERS: result.iterations,
            keys.EXTRA_STATS: result,
        }
        error = max(result.primal_residual, result.dual_residual, result.gap)
        if result.status == Status.INACCURATE and error <= _ROUGHLY_OPTIMAL:
            status = keys.OPTIMAL_INACCURATE
        if status in keys.SOLUTION_PRESENT:
            value = result.objective + inverse_data[keys.OFFSET]
            values = {inverse_data[self.VAR_ID]: result.x}
            duals = self._by_constraint(result.row_duals, inverse_data)
            return Solution(status, value, values, duals, statistics)
        if result.status == Status.INFEASIBLE and result.certificate is not None:
            certificate = self._by_constraint(result.certificate, inverse_data)
            return failure_solution(status, statistics, certificate)
        return failure_solution(status, statistics)

    def _by_constraint(self, y: Floats, inverse_data: Any) -> Any:
        constraints = inverse_data[self.EQ_CONSTR] + inverse_data[self.NEQ_CONSTR]
        return get_dual_values(0.0 - y, extract_dual_value, constraints)


def _integers(data: dict[str, Any]) -> list[str]:
    """Each entry of a variable that is integer or boolean."""
    if (program := data.get(keys.PARAM_PROB)) is None or not program.is_mixed_integer():
        return []
    places = {int(j) for (j,) in (*program.x.integer_idx, *program.x.boolean_idx)}
    return [
        it.name() if it.size == 1 else f"{it.name()}[{', '.join(map(str, index))}]"
        for it in program.variables
        for k in range(it.size)
        if program.var_id_to_col[it.id] + k in places
        for index in [np.unravel_index(k, it.shape, "F")]
    ]


def _model(data: dict[str, Any]) -> Model:
    """The rows are Ax = b for the zero cone, and then Ax ≤ b."""
    b, lower = data[keys.B], data.get(keys.LOWER_BOUNDS)
    # CVXPY lets a P be far less symmetric than `Model` does.
    P = data.get(keys.P)
    model = Model(
        c=data[keys.C],
        Q=None if P is None else (P + P.T) / 2,
        A=data[keys.A],
        row_lower=np.where(np.arange(len(b)) < data[PDQ.DIMS].zero, b, -np.inf),
        row_upper=b,
        col_lower=-np.inf if lower is None else lower,
        col_upper=data.get(keys.UPPER_BOUNDS),
    )
    if keys.PARAM_PROB in data:
        booleans = [int(j) for (j,) in data[keys.PARAM_PROB].x.boolean_idx]
        model.col_lower[booleans] = np.maximum(model.col_lower[booleans], 0)
        model.col_upper[booleans] = np.minimum(model.col_upper[booleans], 1)
    return model


def _keep_fractions() -> None:
    """On their way back, CVXPY rounds the values of integer variables, if any variable has bounds.

    No solver can ask it not to. So that step is wrapped, for pdq's relaxations alone.
    """
    rounding: Any = CvxAttr2Constr.invert

    @wraps(rounding)
    def invert(reduction: Any, solution: Any, inverse_data: Any) -> Any:
        inverted, found = rounding(reduction, solution, inverse_data), solution.primal_vars
        result = solution.attr.get(keys.EXTRA_STATS)
        if isinstance(result, Result) and result.relaxed_integers:
            for key, value in inverted.primal_vars.items():
                if key in found and np.shape(found[key]) == np.shape(value):
                    inverted.primal_vars[key] = found[key]
        return inverted

    CvxAttr2Constr.invert = invert


_keep_fractions()
SOLVER_MAP_CONIC[PDQ().name()] = PDQ()
