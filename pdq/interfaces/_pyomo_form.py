"""A Pyomo model as a linear program, with what Pyomo's compiler leaves out of it."""

import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack
from functools import cached_property
from typing import Any

import numpy as np
from pyomo.common.collections import ComponentMap, ComponentSet
from pyomo.common.errors import InfeasibleConstraintException
from pyomo.contrib.solver.common.util import IncompatibleModelError
from pyomo.core import Constraint, Objective, Var, maximize, value
from pyomo.core.expr.calculus.diff_with_pyomo import reverse_ad
from pyomo.core.expr.visitor import identify_variables
from pyomo.repn import generate_standard_repn
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat
from pyomo.util.vars_from_expressions import get_vars_from_components
from scipy.sparse import csc_array, hstack

from pdq._api.check import check
from pdq._core.errors import InputError
from pdq._model import Model
from pdq.interfaces._shared import bound_arrays, refuse_integers


class Layout:
    """The variable of each column and the constraint of each row, and the model's objective."""

    def __init__(
        self, model: Any, columns: list[Any], rows: list[Any], objectives: list[Any]
    ) -> None:
        self._model, self.columns, self.rows, self.objectives = model, columns, rows, objectives

    def fixed_reduced_costs(self, values: Any, duals: Mapping[Any, float]) -> Any:
        """The Lagrangian's derivatives, since a fixed variable may multiply another."""
        costs = ComponentMap((it, 0.0) for it in self._variables if it.fixed)
        if not costs:
            return costs
        with ExitStack() as stack:
            for variable, optimal in values.items():
                stack.callback(setattr, variable, "_value", variable._value)
                variable._value = optimal
            for weight, expression in self._lagrangian(duals):
                if fixed := [it for it in identify_variables(expression) if it in costs]:
                    derivatives = reverse_ad(expression)
                    for variable in fixed:
                        costs[variable] += weight * derivatives[variable]
        return costs

    def _lagrangian(self, duals: Mapping[Any, float]) -> Iterator[tuple[float, Any]]:
        yield from ((1.0, objective.expr) for objective in self.objectives)
        is_maximized = any(objective.sense == maximize for objective in self.objectives)
        for constraint, dual in duals.items():
            if dual:
                lower, body, upper = constraint.to_bounded_expression()
                bound = lower if (dual > 0) != is_maximized else upper
                yield -dual, body if bound is None else body - bound

    @cached_property
    def _variables(self) -> list[Any]:
        return list(get_vars_from_components(self._model, (Constraint, Objective), active=True))


class Form(Layout):
    """The layout of `program`. A ranged constraint is two rows.

    Raises:
        InfeasibleConstraintException: A constraint without variables does not hold.
        IncompatibleModelError: There are integers, or several objectives.
    """

    def __init__(self, model: Any) -> None:
        compiled = _compiled(model)
        _require_linear(compiled)
        rows = [row.constraint for row in compiled.rows]
        super().__init__(model, list(compiled.columns), rows, compiled.objectives)
        in_use = ComponentSet(compiled.columns)
        idle = [it for it in self._left_out(in_use) if not it.fixed]
        self.columns += idle
        self.program = _program(compiled, [_idle_bounds(variable) for variable in idle])

    def _left_out(self, in_use: Any) -> list[Any]:
        """The walk through every expression is spared if the model's own variables are all used."""
        declared = self._model.component_data_objects(Var, active=None)
        if self._model.parent_block() is None and all(it.fixed or it in in_use for it in declared):
            return []
        return [variable for variable in self._variables if variable not in in_use]


def _compiled(model: Any) -> Any:
    def compile_active() -> Any:
        form = StandardFormFormat.MIXED_STANDARD_FORM
        return LinearStandardFormCompiler().write(model, format=form, set_sense=None)

    try:
        return compile_active()
    except InfeasibleConstraintException:
        # The compiler allows no rounding in a constraint whose variables are all fixed.
        with ExitStack() as stack:
            for constraint in list(model.component_data_objects(Constraint, active=True)):
                if _is_constant_and_holds(constraint):
                    stack.callback(constraint.activate)
                    constraint.deactivate()
            return compile_active()


def _is_constant_and_holds(constraint: Any) -> bool:
    body = generate_standard_repn(constraint.body)
    if not body.is_constant():
        return False
    lower, upper = bound_arrays([(constraint.lb, constraint.ub)])
    return check(Model(c=[0], col_lower=lower, col_upper=upper), [value(body.constant)]).passed


def _require_linear(compiled: Any) -> None:
    if len(compiled.objectives) > 1:
        raise IncompatibleModelError(f"pdq takes one objective, not {len(compiled.objectives)}")
    require_continuous(compiled.columns)


def require_continuous(variables: Iterable[Any]) -> None:
    try:
        integers = (variable.name for variable in variables if not variable.is_continuous())
        refuse_integers(integers, "the transformation core.relax_integer_vars relaxes them")
    except InputError as error:
        raise IncompatibleModelError(str(error)) from None


def _idle_bounds(variable: Any) -> tuple[float, float]:
    """A variable whose coefficients are all zero stays nearest zero, if its bounds leave room."""
    (lower,), (upper,) = bound_arrays([variable.bounds])
    if variable.is_integer():
        lower, upper = np.ceil(lower), np.floor(upper)
    nearest = min(max(0.0, lower), upper)
    return (nearest, nearest) if lower <= upper and math.isfinite(nearest) else (lower, upper)


def _program(compiled: Any, idle_bounds: list[tuple[float, float]]) -> Model:
    # −1 marks a lower bound, 1 an upper one, and 0 an equation.
    sides, idle = np.array([row.bound_type for row in compiled.rows]), len(idle_bounds)
    lower, upper = bound_arrays([*(it.bounds for it in compiled.columns), *idle_bounds])
    costs = compiled.c.toarray()[0] if compiled.objectives else np.zeros(len(compiled.columns))
    return Model(
        c=np.append(costs, np.zeros(idle)),
        A=hstack([compiled.A, csc_array((len(sides), idle))], "csc") if idle else compiled.A,
        row_lower=np.where(sides <= 0, compiled.rhs, -np.inf),
        row_upper=np.where(sides >= 0, compiled.rhs, np.inf),
        col_lower=lower,
        col_upper=upper,
        offset=compiled.c_offset[0] if compiled.objectives else 0.0,
        maximize=any(objective.sense == maximize for objective in compiled.objectives),
    )
