"""Narrows a subset, which stays infeasible, until each of its members is shown to be needed."""

from dataclasses import replace

import numpy as np

from pdq._conflicts.alternative import Alternative
from pdq._conflicts.subset import ABSENT, Subset, all_of
from pdq._core import BASIC, BETWEEN, Floats, Mask, validation
from pdq._driver.jobs.program import Start
from pdq._driver.warm.basis import KeptBasis
from pdq._model import EditedModel, Model, model_of
from pdq._pipeline.solve import solve_by
from pdq._result import Result, Status
from pdq._runtime import Stopper, TimeLimitReached
from pdq._settings import Settings

# The certificate of least weight is sought this many times, each with the weights of the last.
WEIGHTINGS = 2
# So few members are quicker to test one by one.
FEW_MEMBERS = 8
# More than this are hard to read, and worth a search of the whole model.
MANY_MEMBERS = 16
# At an interior optimum, a multiplier below this share of the largest stands for zero.
INTERIOR_NOISE = 1e-7
# The test goes on in a smaller model once the subset has shrunk to this share.
SHRUNK = 0.5


class ConflictSearch:
    """`subset` is the smallest so far. It is infeasible once it has a certificate.

    The methods raise `TimeLimitReached` and `KeyboardInterrupt`.
    """

    def __init__(self, subset: Subset, settings: Settings, stopper: Stopper) -> None:
        self.subset, self._settings, self._stopper = subset, settings, stopper

    def find_certificate(self) -> Result:
        result = self._solved(model_of(self.subset.problem))
        if (y := result.certificate) is not None and not self._narrow(self.subset, y):
            self.subset = replace(self.subset, certificate=self.subset.over_all_rows(y))
        return result

    def find_light_certificate(self) -> None:
        """First within the subset. If that stays large, a smaller conflict may lie elsewhere."""
        first, everything = self.subset, all_of(self.subset.whole)
        assert first.certificate is not None
        if first.size > FEW_MEMBERS:
            self._lighten(first, first.certificate)
        if self.subset.size > MANY_MEMBERS and first.size < everything.size:
            self._lighten_near_the_lightest(everything)

    def _lighten_near_the_lightest(self, start: Subset) -> None:
        """An interior optimum shows which rows matter. Crossover on all would take much longer."""
        assert self.subset.certificate is not None
        known = self.subset.certificate[start.rows]
        alternative = Alternative(start.problem, known, self._settings.tolerance)
        result = self._solved(alternative.model)
        y = start.over_all_rows(alternative.certificate(result.row_duals, INTERIOR_NOISE))
        if result.status == Status.OPTIMAL and y.any():
            self._lighten(all_of(start.whole, y != 0), y)

    def _lighten(self, start: Subset, known: Floats) -> None:
        """`known` is a certificate over all the rows, or nearly one."""
        alternative = Alternative(start.problem, known[start.rows], self._settings.tolerance)
        model, basis = EditedModel(alternative.model), KeptBasis()
        for _ in range(WEIGHTINGS):
            result = self._solved(model, basis)
            y = alternative.certificate(result.row_duals)
            if result.status != Status.OPTIMAL or not y.any():
                break
            self._narrow(start, y)
            _change_bounds(model, **alternative.limits_after(y))

    def filter_members(self) -> bool:
        """Drop each one without which the rest are still infeasible. False if some test failed."""
        is_tested, is_irreducible = np.zeros_like(self.subset.has), True
        while (self.subset.has & ~is_tested).any():
            start = self.subset
            model, basis = EditedModel(model_of(start.problem)), KeptBasis()
            sizes = len(start.columns), len(start.rows)
            basis.start_from(np.repeat(np.array([BETWEEN, BASIC], np.int8), sizes))
            bounds, places = start.problem.bounds(), start.entries
            has = start.has[:, places]
            for side, k in zip(*(has & ~is_tested[:, places]).nonzero(), strict=True):
                if not has[side, k]:
                    continue
                is_tested[side, places[k]], has[side, k] = True, False
                _keep_only(model, bounds, has)
                result = self._solved(model, basis)
                is_needed = result.status == Status.OPTIMAL
                if result.certificate is not None:
                    is_needed = self._narrow(start, result.certificate)
                is_irreducible &= is_needed
                has = self.subset.has[:, places]
                if self.subset.size <= SHRUNK * start.size:
                    break
        return is_irreducible

    def _narrow(self, subset: Subset, y: Floats) -> bool:
        """Whether these multipliers of its rows give a subset that is no larger than the last."""
        narrowed = subset.narrowed_by(y, self._settings.tolerance)
        if narrowed is None or narrowed.size > self.subset.size:
            return False
        self.subset = narrowed
        return True

    def _solved(self, model: Model, basis: KeptBasis | None = None) -> Result:
        """To a vertex, if there is a `basis` to keep."""
        self._stopper.check()
        if (limit := self._settings.time_limit) is not None:
            limit = max(limit - self._stopper.elapsed(), 0)
        settings = replace(
            self._settings, time_limit=limit, crossover=bool(basis), dense_columns=None
        )
        result = solve_by(model, settings, Start(basis))
        if result.status == Status.TIME_LIMIT:
            raise TimeLimitReached
        if result.status == Status.INTERRUPTED:
            raise KeyboardInterrupt
        return result


def _keep_only(model: EditedModel, bounds: Floats, has: Mask) -> None:
    x, rows = np.split(np.where(has, bounds, ABSENT), [len(model.c)], axis=1)
    _change_bounds(model, col_lower=x[0], col_upper=x[1], row_lower=rows[0], row_upper=rows[1])


def _change_bounds(model: EditedModel, **bounds: Floats) -> None:
    checked = {name: validation.bounds(name, it, len(it), np.nan) for name, it in bounds.items()}
    model.change(checked)
