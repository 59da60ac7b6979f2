"""Pyomo's persistent interface. Pyomo finds what has changed, and pdq goes on from its basis."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from pyomo.contrib.solver.common.base import PersistentSolverBase
from pyomo.contrib.solver.common.config import PersistentSolverConfig
from pyomo.contrib.solver.common.persistent import PersistentSolverUtils
from pyomo.contrib.solver.common.util import IncompatibleModelError
from pyomo.core import maximize, value
from pyomo.core.expr.numvalue import is_constant
from pyomo.repn import generate_standard_repn

from pdq.interfaces._live import LiveProgram, ObjectiveTerms
from pdq.interfaces._pyomo_choices import ChosenModel
from pdq.interfaces._pyomo_form import Layout, relaxed_among, require_known_components
from pdq.interfaces._pyomo_results import LegacyReporting, Reporting, report
from pdq.interfaces._shared import RELAX_INTEGERS

_NO_MODEL = "give solve a model, or call set_instance first"


class _Linear(NamedTuple):
    """Its numbers may be expressions in parameters and fixed variables."""

    keys: list[int]
    coefficients: tuple[Any, ...]
    constant: Any


class PdqPersistent(Reporting, PersistentSolverUtils, PersistentSolverBase):
    """As `Pdq`, but a second solve starts from the last answer: for an LP, a vertex."""

    CONFIG = PersistentSolverConfig()
    _active_config: Any

    def __init__(self, **options: Any) -> None:
        PersistentSolverBase.__init__(self, **options)
        self._chosen: ChosenModel | None = None
        self._is_following = self._is_spoilt = False
        self._forget()

    def set_instance(self, model: Any) -> None:
        self._chosen, self._is_spoilt = ChosenModel(model), True
        self.update()

    def update(self, timer: Any = None) -> None:
        if (chosen := self._chosen) is None:
            raise RuntimeError(_NO_MODEL)
        require_known_components(chosen.model)
        chosen.follow_model()
        is_spoilt, self._is_spoilt, self._is_following = self._is_spoilt, True, True
        try:
            if is_spoilt:
                self._forget()
                super().add_block(chosen)
            else:
                self._model = chosen
                super().update(timer)
        finally:
            self._model, self._is_following = chosen.model, False
        self._is_spoilt = False

    def add_block(self, block: Any) -> None:
        require_known_components(block)
        super().add_block(block)

    def add_constraints(self, constraints: list[Any]) -> None:
        with self._choosing(ChosenModel.add, constraints):
            super().add_constraints(constraints)

    def remove_constraints(self, constraints: list[Any]) -> None:
        with self._choosing(ChosenModel.remove, constraints):
            super().remove_constraints(constraints)

    def add_sos_constraints(self, constraints: list[Any]) -> None:
        if constraints:
            name = constraints[0].name
            raise IncompatibleModelError(f"pdq takes no SOS constraint, such as {name}")

    def set_objective(self, objective: Any) -> None:
        with self._choosing(ChosenModel.set_objective, objective):
            super().set_objective(objective)

    @contextmanager
    def _choosing(self, choose: Callable[[ChosenModel, Any], None], given: Any) -> Iterator[None]:
        """After an error Pyomo's record is only half made, so the next solve builds it afresh."""
        was_spoilt, self._is_spoilt = self._is_spoilt, True
        yield
        self._is_spoilt = was_spoilt
        if self._chosen is not None and not self._is_following:
            choose(self._chosen, given)

    def update_parameters(self) -> None:
        self._update_variables(self._mutable_variables.values())
        for constraint, linear in self._mutable_rows.items():
            self._put_row(constraint, linear)

    def _forget(self) -> None:
        config = self._active_config
        PersistentSolverUtils.__init__(self)
        self._active_config = config
        self._program, self._costs = LiveProgram(), _Linear([], (), 0.0)
        self._products: list[tuple[int, int, Any]] = []
        self._mutable_rows: dict[Any, _Linear] = {}
        self._mutable_variables: dict[int, Any] = {}
        self._integers: dict[int, Any] = {}

    def _solve_into(self, results: Any, model: Any, config: Any, settings: dict[str, Any]) -> None:
        self._active_config = config
        try:
            if self._chosen is not None and model is self._chosen.model:
                self.update(config.timer)
            else:
                self.set_instance(model)
        finally:
            self._active_config = self.config
        relaxed = relaxed_among(self._integers.values(), settings.pop(RELAX_INTEGERS, False))
        program, costs, objective = self._program, self._costs, self._objective
        terms = ObjectiveTerms(
            dict(zip(costs.keys, map(value, costs.coefficients), strict=True)),
            value(costs.constant),
            objective is not None and objective.sense == maximize,
            [(first, second, value(coefficient)) for first, second, coefficient in self._products],
        )
        result = program.solve(terms, settings, relaxed, config.tee)
        columns = [self._vars[key][0] for key in program.columns.by_key]
        objectives = [] if objective is None else [objective]
        report(results, Layout(model, columns, list(program.rows.by_key), objectives), result)

    def _add_variables(self, variables: list[Any]) -> None:
        self._update_variables(variables)

    def _update_variables(self, variables: Iterable[Any]) -> None:
        for variable in list(variables):
            self._integers.pop(id(variable), None)
            if not (variable.fixed or variable.is_continuous()):
                self._integers[id(variable)] = variable
            bounds = (variable.value,) * 2 if variable.fixed else variable.bounds
            self._program.columns.put(id(variable), *bounds)
            if not _are_constant((variable.lower, variable.upper)):
                self._mutable_variables[id(variable)] = variable

    def _remove_variables(self, variables: list[Any]) -> None:
        """Pyomo refuses, after this call, one that it does not have or that is still in use."""
        for key in map(id, variables):
            if key in self._vars and not self._is_in_use(key):
                self._program.columns.drop(key)
                self._mutable_variables.pop(key, None)
                self._integers.pop(key, None)

    def _is_in_use(self, key: int) -> bool:
        constraints, _, objective = self._referenced_variables[key]
        return bool(constraints) or objective is not None

    def _add_constraints(self, constraints: list[Any]) -> None:
        for constraint in constraints:
            lower, body, upper = constraint.to_bounded_expression()
            linear = _linear_of(_form_of(body, constraint, is_objective=False))
            self._put_row(constraint, linear)
            if not _are_constant((lower, upper, linear.constant, *linear.coefficients)):
                self._mutable_rows[constraint] = linear

    def _put_row(self, constraint: Any, linear: _Linear) -> None:
        constant = value(linear.constant)
        bounds = (None if it is None else it - constant for it in (constraint.lb, constraint.ub))
        self._program.rows.put(constraint, *bounds)
        self._program.set_entries(constraint, linear.keys, map(value, linear.coefficients))

    def _remove_constraints(self, constraints: list[Any]) -> None:
        for constraint in constraints:
            if constraint in self._active_constraints:
                self._program.rows.drop(constraint)
                self._mutable_rows.pop(constraint, None)

    def _set_objective(self, objective: Any) -> None:
        form = _form_of(0.0 if objective is None else objective.expr, objective, is_objective=True)
        self._costs = _linear_of(form)
        terms = zip(form.quadratic_vars, form.quadratic_coefs, strict=True)
        self._products = [(id(one), id(other), coefficient) for (one, other), coefficient in terms]

    def _add_sos_constraints(self, constraints: list[Any]) -> None:
        """There can be none."""

    _remove_sos_constraints = _add_sos_constraints

    def _add_parameters(self, parameters: list[Any]) -> None:
        """The expressions that hold them are evaluated afresh, so they need no record."""

    _remove_parameters = _add_parameters


class LegacyPersistent(LegacyReporting, PdqPersistent):
    """It also has the calls of Pyomo's older persistent solvers, one component at a time."""

    def solve(self, model: Any = None, *arguments: Any, **options: Any) -> Any:
        if model is None:
            if self._chosen is None:
                raise RuntimeError(_NO_MODEL)
            model = self._chosen.model
        options.pop("save_results", None)
        return super().solve(model, *arguments, **options)

    def add_constraint(self, constraint: Any) -> None:
        self.add_constraints([constraint])

    def remove_constraint(self, constraint: Any) -> None:
        self.remove_constraints([constraint])

    def add_var(self, variable: Any) -> None:
        self._check_for_new_vars([variable])

    def remove_var(self, variable: Any) -> None:
        self.remove_variables([variable] if id(variable) in self._vars else [])

    def update_var(self, variable: Any) -> None:
        """Pyomo's own record stays as it was, so that the next solve sees a fixing."""
        self._update_variables([variable] if id(variable) in self._vars else [])


def _form_of(expression: Any, owner: Any, is_objective: bool) -> Any:
    form = generate_standard_repn(expression, compute_values=False, quadratic=is_objective)
    if form.nonlinear_expr is not None:
        raise IncompatibleModelError(
            f"pdq solves LPs and convex QPs only, but {owner.name} is not linear"
            + (" or quadratic" if is_objective else "")
        )
    return form


def _linear_of(form: Any) -> _Linear:
    return _Linear(list(map(id, form.linear_vars)), tuple(form.linear_coefs), form.constant)


def _are_constant(numbers: Iterable[Any]) -> bool:
    return all(number is None or is_constant(number) for number in numbers)
