"""A regularized primal-dual barrier solver for linear and convex quadratic programs.

The names in `__all__` are the public interface. Modules with a leading underscore are private.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING

from pdq._pickles import register_moved_modules as _register_moved_modules

__version__ = "0.2.0"

if TYPE_CHECKING:
    from pdq._api.batch import solve_many
    from pdq._api.check import CheckResult, check
    from pdq._api.estimate import Estimate, estimate
    from pdq._api.iis import Conflict, iis
    from pdq._api.ranging import Ranges, ranging
    from pdq._api.read import read, read_smps
    from pdq._api.relax import Relaxation, relax
    from pdq._api.solve import solve
    from pdq._api.solver import Solver
    from pdq._api.two_stage import two_stage
    from pdq._core.errors import InputError, ReadError, ReadWarning
    from pdq._leastsq import LeastSquaresResult, least_squares, min_length, solve_linear
    from pdq._model import Model
    from pdq._result import Iteration, Result, Status
    from pdq._settings import Settings
    from pdq.interfaces._linprog import linprog
    from pdq.interfaces._solve_qp import solve_qp

__all__ = [
    "CheckResult",
    "Conflict",
    "Estimate",
    "InputError",
    "Iteration",
    "LeastSquaresResult",
    "Model",
    "Ranges",
    "ReadError",
    "ReadWarning",
    "Relaxation",
    "Result",
    "Settings",
    "Solver",
    "Status",
    "check",
    "estimate",
    "iis",
    "least_squares",
    "linprog",
    "min_length",
    "ranging",
    "read",
    "read_smps",
    "relax",
    "solve",
    "solve_linear",
    "solve_many",
    "solve_qp",
    "two_stage",
]

# Names load on first use, so that `pdq --help` does not wait for SciPy.
_HOMES = {
    "CheckResult": "_api.check",
    "Conflict": "_api.iis",
    "Estimate": "_api.estimate",
    "InputError": "_core.errors",
    "Iteration": "_result",
    "LeastSquaresResult": "_leastsq",
    "Model": "_model",
    "Ranges": "_api.ranging",
    "ReadError": "_core.errors",
    "ReadWarning": "_core.errors",
    "Relaxation": "_api.relax",
    "Result": "_result",
    "Settings": "_settings",
    "Solver": "_api.solver",
    "Status": "_result",
    "check": "_api.check",
    "estimate": "_api.estimate",
    "iis": "_api.iis",
    "least_squares": "_leastsq",
    "linprog": "interfaces._linprog",
    "min_length": "_leastsq",
    "ranging": "_api.ranging",
    "read": "_api.read",
    "read_smps": "_api.read",
    "relax": "_api.relax",
    "solve": "_api.solve",
    "solve_linear": "_leastsq",
    "solve_many": "_api.batch",
    "solve_qp": "interfaces._solve_qp",
    "two_stage": "_api.two_stage",
}

_register_moved_modules()

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'pdq' has no attribute {name!r}")
        value = globals()[name] = getattr(_import_module(f"pdq.{_HOMES[name]}"), name)
        return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
