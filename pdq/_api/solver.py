"""`pdq.Solver`: one model, solved again and again as its costs and bounds change."""

import math
from functools import partial
from typing import Any

from numpy.typing import ArrayLike

from pdq._api.solve import solve_by
from pdq._core import validation
from pdq._driver.strategy import warm_outcome_of
from pdq._driver.warm import WarmStarts
from pdq._model import Model, rebuilt
from pdq._result import Result
from pdq._settings import settings_from


class Solver:
    """Keeps the scaling and the analysis between solves, and starts each from the last one's path.

    It works on its own copy of the model. The keywords are those of `solve`. Use one `Solver`
    from one thread at a time.

    Raises:
        InputError: The model or a setting is not valid.
    """

    def __init__(self, model: Model, **settings: Any) -> None:
        self._settings, self._model = settings_from(settings), rebuilt(model)
        self._starts = WarmStarts()

    def update(
        self,
        *,
        c: ArrayLike | None = None,
        row_lower: ArrayLike | None = None,
        row_upper: ArrayLike | None = None,
        col_lower: ArrayLike | None = None,
        col_upper: ArrayLike | None = None,
    ) -> None:
        """Replace the costs or bounds that are given. If one is not valid, nothing changes."""
        rows, columns = self._model.A.shape
        changes = {} if c is None else {"c": validation.vector("c", validation.costs(c), columns)}
        for name, given, count in (
            ("row_lower", row_lower, rows),
            ("row_upper", row_upper, rows),
            ("col_lower", col_lower, columns),
            ("col_upper", col_upper, columns),
        ):
            if given is not None:
                changes[name] = validation.bounds(name, given, count, math.nan)
        vars(self._model).update(changes)

    def solve(self) -> Result:
        """As `pdq.solve` of the model as it now stands, and through the same final check."""
        return solve_by(partial(warm_outcome_of, self._starts), self._model, self._settings)

    def __getstate__(self) -> dict[str, Any]:
        """The analysis and the saved iterates stay behind, so a copy's first solve is cold."""
        return {name: value for name, value in vars(self).items() if name != "_starts"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _starts=WarmStarts())
        vars(self).pop("_runs", None)  # the name under which version 1 pickled them
