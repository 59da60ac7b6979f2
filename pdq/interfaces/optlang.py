"""pdq in optlang, and so in COBRApy: `model.solver = pdq.interfaces.optlang`, or `"pdq"`.

Each solve goes on from the basis of the last. optlang wants all its classes in one module.
"""

import sys
from collections.abc import Iterable, Mapping
from typing import Any

import optlang
from optlang import interface

from pdq._check.rule import RESIDUAL_FACTOR
from pdq._core import NEW
from pdq._result import Result, Status
from pdq._settings import Settings, settings_from
from pdq.interfaces._live import LiveProgram, ObjectiveTerms
from pdq.interfaces._optlang_terms import LinearTerms
from pdq.interfaces._shared import RELAX_INTEGERS, relaxed_count, settings_with

__all__ = ["Configuration", "Constraint", "Model", "Objective", "Variable"]

_STATUSES = {
    Status.OPTIMAL: interface.OPTIMAL,
    Status.INFEASIBLE: interface.INFEASIBLE,
    Status.UNBOUNDED: interface.UNBOUNDED,
    Status.INACCURATE: interface.NUMERIC,
    Status.ITERATION_LIMIT: interface.ITERATION_LIMIT,
    Status.TIME_LIMIT: interface.TIME_LIMIT,
    Status.INTERRUPTED: interface.INTERRUPTED,
}


class Variable(interface.Variable):
    def _get_primal(self) -> float | None:
        return self._value_in("x")

    @property
    def dual(self) -> float | None:
        return None if self.problem is None else self._value_in("reduced_costs")

    @interface.Variable.type.setter  # type: ignore[untyped-decorator]
    def type(self, value: str) -> None:
        interface.Variable.type.fset(self, value)
        if self.problem is not None:
            self.problem._put_variable(self)

    def _value_in(self, vector: str) -> float | None:
        return _entry(self.problem.result, vector, self.problem._program.columns.place(id(self)))


class Constraint(LinearTerms, interface.Constraint):
    _INDICATOR_CONSTRAINT_SUPPORT = False

    @interface.Constraint.lb.setter  # type: ignore[untyped-decorator]
    def lb(self, value: float | None) -> None:
        interface.Constraint.lb.fset(self, value)
        self._note_change()

    @interface.Constraint.ub.setter  # type: ignore[untyped-decorator]
    def ub(self, value: float | None) -> None:
        interface.Constraint.ub.fset(self, value)
        self._note_change()

    @property
    def primal(self) -> float | None:
        return self._value_in("row_activity")

    @property
    def dual(self) -> float | None:
        return self._value_in("row_duals")

    def _value_in(self, vector: str) -> float | None:
        if self.problem is None:
            return None
        return _entry(self.problem.result, vector, self.problem._program.rows.place(id(self)))

    def _note_change(self) -> None:
        if self.problem is not None:
            self.problem._changed_constraints[id(self)] = self


class Objective(LinearTerms, interface.Objective):
    @property
    def value(self) -> float | None:
        result = None if self.problem is None else self.problem.result
        return None if result is None else float(result.objective)


class Configuration(interface.MathematicalProgrammingConfiguration):
    """`settings` is a dict of pdq's own, which win, and of `relax_integers`.

    `verbosity` 3 shows the log.
    """

    # optlang declares these as properties, and copies every property from another solver.
    verbosity, timeout, presolve = 0, None, "auto"

    def __init__(self, problem: Any = None, **given: Any) -> None:
        self.settings: dict[str, Any] = dict(given.pop("settings", {}))
        self._feasibility = RESIDUAL_FACTOR * Settings.tolerance
        super().__init__(problem)
        tolerances = given.pop("tolerances", {})
        self.tolerances.feasibility = tolerances.get("feasibility", self._feasibility)
        for name in given.keys() & {"verbosity", "timeout", "presolve"}:
            setattr(self, name, given[name])

    @classmethod
    def clone(cls, config: Any, problem: Any = None, **_: Any) -> "Configuration":
        """Another solver's choice of presolve says nothing of what suits pdq."""
        if isinstance(config, Configuration):
            return cls(problem, **config.__getstate__())
        # The hybrid interface gives a timeout of 0 for none.
        timeout, tolerances = config.timeout or None, config.tolerances.to_dict()
        return cls(problem, verbosity=config.verbosity, timeout=timeout, tolerances=tolerances)

    def __getstate__(self) -> dict[str, Any]:
        names = "verbosity", "timeout", "presolve", "settings"
        return {"tolerances": self.tolerances.to_dict()} | {it: getattr(self, it) for it in names}

    def __setstate__(self, state: dict[str, Any]) -> None:
        Configuration.__init__(self, **state)

    def _tolerance_functions(self) -> dict[str, Any]:
        return {"feasibility": (lambda: self._feasibility, self._set_feasibility)}

    def _set_feasibility(self, value: float) -> None:
        settings_from({"tolerance": value / RESIDUAL_FACTOR})
        self._feasibility = value

    def _keywords(self) -> dict[str, Any]:
        return settings_with(
            self.settings,
            tolerance=self._feasibility / RESIDUAL_FACTOR,
            time_limit=self.timeout,
            presolve=bool(self.presolve),
            verbose=self.verbosity >= 3,
        )


class Model(interface.Model):
    """`result` is pdq's `Result` of the last solve."""

    _constraints: Any

    def _initialize_problem(self) -> None:
        self._program = LiveProgram()
        self._changed_constraints: dict[int, Constraint] = {}
        self._integers: dict[int, Variable] = {}
        self.result: Result | None = None

    @interface.Model.objective.setter  # type: ignore[untyped-decorator]
    def objective(self, value: Any) -> None:
        if not isinstance(value, Objective):
            raise TypeError(f"the objective must be one of {__name__}, not a {type(value)}")
        value._linear_terms()
        interface.Model.objective.fset(self, value)

    def add(self, stuff: Any, sloppy: bool = False) -> None:
        """What is not linear is refused at once. Later, it would stay pending for good."""
        if isinstance(stuff, Constraint):
            stuff._linear_terms()
        super().add(stuff, sloppy)

    def optimize(self) -> str:
        self.update()
        names = (variable.name for variable in self._integers.values())
        settings = self.configuration._keywords()
        remedy = f'set configuration.settings["{RELAX_INTEGERS}"] = True'
        relaxed = relaxed_count(names, settings.pop(RELAX_INTEGERS, False), remedy)
        program, objective = self._program, self.objective
        for key, constraint in self._changed_constraints.items():
            terms, constant = constraint._linear_terms()
            bounds = (
                None if it is None else it - constant for it in (constraint.lb, constraint.ub)
            )
            program.rows.put(key, *bounds)
            program.set_entries(key, map(id, terms), terms.values())
        self._changed_constraints.clear()
        costs, offset = objective._linear_terms()
        by_key = {id(variable): cost for variable, cost in costs.items()}
        goal = ObjectiveTerms(by_key, offset, objective.direction == "max")
        self.result, self._status = None, None
        self.result = program.solve(goal, settings, relaxed)
        self._status = _STATUSES[self.result.status]
        return str(self._status)

    @property
    def is_integer(self) -> bool:
        self.update()
        return bool(self._integers)

    def _put_variable(self, variable: Variable) -> None:
        self._program.columns.put(id(variable), variable.lb, variable.ub)
        self._integers.pop(id(variable), None)
        if variable.type != "continuous":
            self._integers[id(variable)] = variable

    def _add_variables(self, variables: Iterable[Variable]) -> None:
        for variable in variables:
            super()._add_variables([variable])
            self._put_variable(variable)

    def _set_variable_bounds_on_problem(self, var_lb: list[Any], var_ub: list[Any]) -> None:
        for variable, _ in var_lb + var_ub:
            if variable.problem is self:
                self._put_variable(variable)

    def _remove_variables(self, variables: list[Variable]) -> None:
        for variable in variables:
            if variable.problem is not self:
                raise LookupError(f"the model has no variable {variable.name}")
        gone = set(variables)
        for expression in (*self._constraints, self._objective):
            expression._leave_out(gone)
        for variable in gone:
            del self._variables[variable.name]
            del self._variables_to_constraints_mapping[variable.name]
            self._program.columns.drop(id(variable))
            self._integers.pop(id(variable), None)
            variable.problem = None

    def _add_constraints(self, constraints: list[Constraint], sloppy: bool = False) -> None:
        for constraint in constraints:
            self._adopt(constraint._linear_terms()[0])
            super()._add_constraints([constraint], sloppy=True)
            self._program.rows.put(id(constraint), None, None)
            constraint._note_change()

    def _remove_constraints(self, constraints: list[Constraint]) -> None:
        for constraint in constraints:
            if constraint.problem is not self:
                raise LookupError(f"the model has no constraint {constraint.name}")
        # optlang's own way with many would lose the order of the rest.
        gone = {id(constraint): constraint for constraint in constraints}
        self._constraints = self._constraints.fromkeys(
            [constraint.name for constraint in self._constraints if id(constraint) not in gone]
        )
        for key, constraint in gone.items():
            self._program.rows.drop(key)
            self._changed_constraints.pop(key, None)
            constraint.problem = None

    def _adopt(self, variables: Iterable[Any]) -> None:
        strangers = [variable for variable in variables if variable.problem is not self]
        for variable in strangers:
            if not isinstance(variable, Variable):
                raise TypeError(f"variable {variable.name} must be one of {__name__}")
        self._add_variables(sorted(strangers, key=lambda variable: variable.name))

    def _get_primal_values(self) -> list[float | None]:
        return self._values("x", self.variables, self._program.columns.place)

    def _get_reduced_costs(self) -> list[float | None]:
        return self._values("reduced_costs", self.variables, self._program.columns.place)

    def _get_constraint_values(self) -> list[float | None]:
        return self._values("row_activity", self.constraints, self._program.rows.place)

    def _get_shadow_prices(self) -> list[float | None]:
        return self._values("row_duals", self.constraints, self._program.rows.place)

    def _values(self, vector: str, items: Iterable[Any], place_of: Any) -> list[float | None]:
        values = [] if self.result is None else getattr(self.result, vector).tolist()
        places = map(place_of, map(id, items))
        return [values[place] if NEW < place < len(values) else None for place in places]

    def __getstate__(self) -> dict[str, Any]:
        """Plain lists, since building SymPy's expressions takes seconds on a large model."""
        self.update()
        objective = self.objective
        return {
            "name": self.name,
            "variables": [(it.name, it.lb, it.ub, it.type) for it in self.variables],
            "constraints": [(it.name, it.lb, it.ub, it._by_name()) for it in self.constraints],
            "objective": (objective.name, objective.direction, objective._by_name()),
            "configuration": self.configuration.__getstate__(),
        }

    def __setstate__(self, state: Mapping[str, Any]) -> None:
        super().__init__(name=state["name"])
        self.configuration = Configuration(self, **state["configuration"])
        variables = {row[0]: Variable(*row) for row in state["variables"]}
        self.add(variables.values())
        for name, lb, ub, terms in state["constraints"]:
            self.add(Constraint(0, lb=lb, ub=ub, name=name)._with(terms, variables))
        name, direction, terms = state["objective"]
        self.objective = Objective(0, name=name, direction=direction)._with(terms, variables)


def _entry(result: Result | None, vector: str, place: int) -> float | None:
    return None if result is None or place == NEW else float(getattr(result, vector)[place])


# COBRApy lists optlang's interfaces when it is imported, which may be before or after this.
optlang.pdq_interface = sys.modules[__name__]
if "cobra.util.solver" in sys.modules:
    sys.modules["cobra.util.solver"].solvers["pdq"] = sys.modules[__name__]
