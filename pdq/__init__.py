"""A regularized primal-dual barrier solver for linear and convex quadratic programs.

The names in `__all__` are the public interface. Modules with a leading underscore are private.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING

from pdq._pickles import register_moved_modules as _register_moved_modules

__version__ = "0.2.0"

# Type checkers take the `as` for a mark that a name is public.
if TYPE_CHECKING:
    from pdq._api.batch import solve_many as solve_many
    from pdq._api.check import CheckResult as CheckResult
    from pdq._api.check import check as check
    from pdq._api.estimate import Estimate as Estimate
    from pdq._api.estimate import estimate as estimate
    from pdq._api.iis import Conflict as Conflict
    from pdq._api.iis import iis as iis
    from pdq._api.ranging import Ranges as Ranges
    from pdq._api.ranging import ranging as ranging
    from pdq._api.read import read as read
    from pdq._api.read import read_smps as read_smps
    from pdq._api.relax import Relaxation as Relaxation
    from pdq._api.relax import relax as relax
    from pdq._api.solve import solve as solve
    from pdq._api.solver import Solver as Solver
    from pdq._api.two_stage import two_stage as two_stage
    from pdq._errors import InputError as InputError
    from pdq._errors import ReadError as ReadError
    from pdq._errors import ReadWarning as ReadWarning
    from pdq._leastsq import LeastSquaresResult as LeastSquaresResult
    from pdq._leastsq import least_squares as least_squares
    from pdq._leastsq import min_length as min_length
    from pdq._leastsq import solve_linear as solve_linear
    from pdq._model import Model as Model
    from pdq._result import Iteration as Iteration
    from pdq._result import Result as Result
    from pdq._result import Status as Status
    from pdq._settings import Settings as Settings
    from pdq.interfaces._linprog import linprog as linprog
    from pdq.interfaces._solve_qp import solve_qp as solve_qp

# Names load on first use, so that `pdq --help` does not wait for SciPy.
_NAMES = {
    "_api.batch": ["solve_many"],
    "_api.check": ["CheckResult", "check"],
    "_api.estimate": ["Estimate", "estimate"],
    "_api.iis": ["Conflict", "iis"],
    "_api.ranging": ["Ranges", "ranging"],
    "_api.read": ["read", "read_smps"],
    "_api.relax": ["Relaxation", "relax"],
    "_api.solve": ["solve"],
    "_api.solver": ["Solver"],
    "_api.two_stage": ["two_stage"],
    "_errors": ["InputError", "ReadError", "ReadWarning"],
    "_leastsq": ["LeastSquaresResult", "least_squares", "min_length", "solve_linear"],
    "_model": ["Model"],
    "_result": ["Iteration", "Result", "Status"],
    "_settings": ["Settings"],
    "interfaces._linprog": ["linprog"],
    "interfaces._solve_qp": ["solve_qp"],
}
_HOMES = {name: module for module, names in _NAMES.items() for name in names}

_register_moved_modules()

if not TYPE_CHECKING:
    __all__ = sorted(_HOMES)

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'pdq' has no attribute {name!r}")
        value = globals()[name] = getattr(_import_module(f"pdq.{_HOMES[name]}"), name)
        return value


def __dir__() -> list[str]:
    return [*_HOMES, "__version__"]
