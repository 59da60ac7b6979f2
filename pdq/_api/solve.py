"""`pdq.solve`."""

from typing import Any

from pdq._model import Model, revalidated
from pdq._pipeline.solve import solve_by
from pdq._result import Result
from pdq._settings import settings_from


def solve(model: Model, **settings: Any) -> Result:
    """Solve a linear or a convex quadratic program. The keywords are the fields of `Settings`.

    Raises:
        InputError: The model or a setting is not valid, or the model is not convex. Or the
            `scheduler` cannot be reached, or has a worker without this version of pdq.
        MemoryError: The factor, or a worker's share of it, would not fit in memory.
        ConnectionError: The scheduler was lost, or all its workers were.
    """
    chosen = settings_from(settings)
    return solve_by(revalidated(model), chosen)
