"""An optlang constraint or objective, held as numbers. SymPy's form is built only on request."""

from collections.abc import Iterable, Mapping
from typing import Any, Self

from optlang import interface, symbolics

from pdq._core import InputError

# By variable, and the constant.
Linear = tuple[dict[Any, float], float]


class LinearTerms(interface.OptimizationExpression):
    """It has `_expression`, `_linear` or both. Whichever is None is out of date."""

    _linear: Linear | None = None
    _expression: Any

    def set_linear_coefficients(self, coefficients: Mapping[Any, float]) -> None:
        terms, values = self._linear_terms()[0], {it: float(x) for it, x in coefficients.items()}
        if self.problem is not None:
            self.problem.update()
            self.problem._adopt(it for it, value in values.items() if value)
        for variable, value in values.items():
            if value:
                terms[variable] = value
            else:
                terms.pop(variable, None)
        self._expression = None
        self._note_change()

    def get_linear_coefficients(self, variables: Iterable[Any]) -> dict[Any, float]:
        if self.problem is not None:
            self.problem.update()
        terms = self._linear_terms()[0]
        return {variable: terms.get(variable, 0.0) for variable in variables}

    def _get_expression(self) -> Any:
        if self.problem is not None and self.problem._pending_modifications.rm_var:
            self.problem.update()
        if self._expression is None:
            terms, constant = self._linear_terms()
            parts = [symbolics.mul((symbolics.Real(value), it)) for it, value in terms.items()]
            self._expression = symbolics.add(parts + [symbolics.Real(constant)] * (constant != 0))
        return self._expression

    def __iadd__(self, other: Any) -> Self:
        return self._become(self.expression + other)

    def __isub__(self, other: Any) -> Self:
        return self._become(self.expression - other)

    def __imul__(self, other: Any) -> Self:
        return self._become(self.expression * other)

    def __itruediv__(self, other: Any) -> Self:
        return self._become(self.expression / other)

    def _become(self, expression: Any) -> Self:
        linear = _linear_of(expression, self.name)
        if self.problem is not None:
            self.problem.update()
            self.problem._adopt(linear[0])
        self._expression, self._linear = expression, linear
        self._note_change()
        return self

    def _note_change(self) -> None:
        """The objective is read afresh at each solve."""

    def _linear_terms(self) -> Linear:
        if self._linear is None:
            self._linear = _linear_of(self._expression, self.name)
        return self._linear

    def _leave_out(self, variables: set[Any]) -> None:
        terms = self._linear_terms()[0]
        if gone := variables & terms.keys():
            for variable in gone:
                del terms[variable]
            self._expression = None
            self._note_change()

    def _by_name(self) -> Linear:
        terms, constant = self._linear_terms()
        return {variable.name: value for variable, value in terms.items()}, constant

    def _with(self, by_name: Linear, variables: Mapping[str, Any]) -> Self:
        terms = {variables[name]: value for name, value in by_name[0].items()}
        self._expression, self._linear = None, (terms, by_name[1])
        return self


def _linear_of(expression: Any, name: str) -> Linear:
    if isinstance(expression, int | float):
        return {}, float(expression)
    # To expand is slow, and most expressions need none.
    linear = _read(expression) or _read(expression.expand())
    if linear is None:
        raise InputError(f"pdq solves linear programs only, but {name} is not linear")
    return linear


def _read(expression: Any) -> Linear | None:
    terms, constant = {}, 0.0
    for factor, value in expression.as_coefficients_dict().items():
        if isinstance(factor, interface.Variable):
            terms[factor] = float(value)
        elif isinstance(factor, int) or factor.is_number:
            constant += float(value) * float(factor)
        else:
            return None
    return {variable: value for variable, value in terms.items() if value}, constant
