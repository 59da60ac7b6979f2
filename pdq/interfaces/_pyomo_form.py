"""A Pyomo model as an LP or a QP, with what Pyomo's compiler leaves out of it."""

import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack
from functools import cached_property
from itertools import chain, count
from typing import Any

import numpy as np
from pyomo.common.collections import ComponentMap, ComponentSet
from pyomo.common.errors import InfeasibleConstraintException, InvalidExpressionError
from pyomo.contrib.solver.common.util import IncompatibleModelError
from pyomo.core import (
    Block,
    Constraint,
    Expression,
    ExternalFunction,
    Objective,
    Param,
    RangeSet,
    Set,
    Suffix,
    Var,
    maximize,
    value,
)
from pyomo.core.expr.calculus.diff_with_pyomo import reverse_ad
from pyomo.core.expr.visitor import identify_variables
from pyomo.network import Port
from pyomo.repn import generate_standard_repn
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat
from pyomo.repn.util import categorize_valid_components
from pyomo.util.vars_from_expressions import get_vars_from_components

from pdq._api.check import check
from pdq._core import InputError, padded
from pdq._model import Model
from pdq.interfaces._shared import bound_arrays, hessian_of_products, relaxed_count

_KNOWN = (
    *(Block, Constraint, Objective, Var, Param),
    *(Expression, ExternalFunction, Set, RangeSet, Port),
)


class Layout:
    """The variable of each column and the constraint of each row, and the model's objective."""

    def __init__(
        self, model: Any, columns: list[Any], rows: list[Any], objectives: list[Any]
    ) -> None:
        self.model, self.columns, self.rows, self.objectives = model, columns, rows, objectives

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
        return list(get_vars_from_components(self.model, (Constraint, Objective), active=True))


class Form(Layout):
    """The layout of `program`. A ranged constraint is two rows.

    Raises:
        InfeasibleConstraintException: A constraint without variables does not hold.
        IncompatibleModelError: There are integers, several objectives or unknown components.
    """

    def __init__(self, model: Any, relax_integers: object) -> None:
        require_known_components(model)
        objectives = list(model.component_data_objects(Objective, active=True))
        if len(objectives) > 1:
            raise IncompatibleModelError(f"pdq takes one objective, not {len(objectives)}")
        compiled, quadratic = _compiled_with_objective(model, objectives)
        rows = [row.constraint for row in compiled.rows]
        super().__init__(model, list(compiled.columns), rows, objectives)
        in_use = ComponentSet(self.columns)
        if quadratic is not None:
            in_use.update([*quadratic.linear_vars, *chain(*quadratic.quadratic_vars)])
            self.columns = list(in_use)
        relaxed = relaxed_among(self.columns, relax_integers)
        bounds = [it.bounds for it in self.columns]
        idle = [it for it in self._left_out(in_use) if not it.fixed]
        self.columns += idle
        self.program = _program(compiled, [*bounds, *map(_idle_bounds, idle)])
        self.program.maximize = any(objective.sense == maximize for objective in objectives)
        self.program.relaxed_integers = relaxed
        if quadratic is not None:
            self._take_objective(quadratic)

    def _take_objective(self, quadratic: Any) -> None:
        program, place = self.program, ComponentMap(zip(self.columns, count()))
        program.c[[place[it] for it in quadratic.linear_vars]] = quadratic.linear_coefs
        terms = zip(quadratic.quadratic_vars, quadratic.quadratic_coefs, strict=True)
        products = ((place[first], place[second], value) for (first, second), value in terms)
        program.Q = hessian_of_products(products, len(self.columns))
        program.offset = float(quadratic.constant)

    def _left_out(self, in_use: Any) -> list[Any]:
        """The walk through every expression is spared if the model's own variables are all used."""
        declared = self.model.component_data_objects(Var, active=None)
        if self.model.parent_block() is None and all(it.fixed or it in in_use for it in declared):
            return []
        return [variable for variable in self._variables if variable not in in_use]


def _compiled_with_objective(model: Any, objectives: list[Any]) -> tuple[Any, Any]:
    """The compiler takes no quadratic objective, so the terms of one come beside its result."""
    try:
        return _compiled(model), None
    except InvalidExpressionError:
        quadratic = generate_standard_repn(objectives[0].expr) if objectives else None
        if quadratic is None or quadratic.nonlinear_expr is not None:
            raise
    with ExitStack() as stack:
        stack.callback(objectives[0].activate)
        objectives[0].deactivate()
        return _compiled(model), quadratic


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


def require_known_components(block: Any) -> None:
    """Anything else that is active says something that no row of pdq's would hold."""
    holders, unknown = categorize_valid_components(block, valid=set(_KNOWN), targets={Suffix})
    others = [(kind.__name__, found[0]) for kind, found in unknown.items()]
    for holder in holders[Suffix]:
        # This is how AMPL's solvers are told of SOS sets.
        if isinstance(sets := holder.component("sosno"), Suffix) and sets.active and len(sets):
            others.append(("SOS suffix", sets))
    if others:
        raise IncompatibleModelError(
            f"pdq solves LPs and convex QPs only, but the model has the {others[0][0]} "
            f"{others[0][1].name}; deactivate it, or transform it into constraints"
        )


def relaxed_among(variables: Iterable[Any], relax_integers: object) -> int:
    try:
        integers = (variable.name for variable in variables if not variable.is_continuous())
        return relaxed_count(integers, relax_integers, "give solve relax_integers=True")
    except InputError as error:
        raise IncompatibleModelError(str(error)) from None


def _idle_bounds(variable: Any) -> tuple[float, float]:
    """A variable whose coefficients are all zero stays nearest zero, if its bounds leave room."""
    (lower,), (upper,) = bound_arrays([variable.bounds])
    if variable.is_integer():
        lower, upper = np.ceil(lower), np.floor(upper)
    nearest = min(max(0.0, lower), upper)
    return (nearest, nearest) if lower <= upper and math.isfinite(nearest) else (lower, upper)


def _program(compiled: Any, bounds: list[tuple[float, float]]) -> Model:
    """`bounds` are also of the columns that follow the compiler's."""
    # −1 marks a lower bound, 1 an upper one, and 0 an equation.
    sides = np.array([row.bound_type for row in compiled.rows])
    lower, upper = bound_arrays(bounds)
    added = len(bounds) - len(compiled.columns)
    costs = compiled.c.toarray()[0] if compiled.objectives else np.zeros(len(compiled.columns))
    return Model(
        c=np.append(costs, np.zeros(added)),
        A=padded(compiled.A, 0, added),
        row_lower=np.where(sides <= 0, compiled.rhs, -np.inf),
        row_upper=np.where(sides >= 0, compiled.rhs, np.inf),
        col_lower=lower,
        col_upper=upper,
        offset=compiled.c_offset[0] if compiled.objectives else 0.0,
    )
