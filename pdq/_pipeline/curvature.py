"""What a user is told of a Q that is not convex for the model's sense, or only just."""

import warnings
from dataclasses import replace

import numpy as np

from pdq._check import Rule
from pdq._core import Csc, Floats, InputError, label
from pdq._model import Model
from pdq._quadratic.convexity import NotConvex, Shortfall, shortfall_and_surplus
from pdq._runtime import Runtime

MOST_NAMED = 5
NOT_QUITE_CONVEX = (
    "the problem is not quite convex, but rounding errors of {:.0e} in the entries of Q, relative "
    "to their size, would explain that, so it counts as convex"
)


class Curvature:
    """Tests a model's Q, and again only when that or the sense has been replaced."""

    def __init__(self) -> None:
        self._tested: object = None
        self._maximize = False
        self._shortfall: Shortfall | None = None
        self._surplus: Floats | None = None

    def shortfall(
        self, model: Model, Q: Csc, runtime: Runtime, stacklevel: int
    ) -> Shortfall | None:
        """`Q` is the model's, as a minimization has it. A shortfall comes with one warning.

        Raises:
            InputError: It misses by more than rounding.
        """
        if model.Q is self._tested and model.maximize == self._maximize:
            return self._shortfall
        try:
            with runtime.phase("convexity"):
                self._shortfall, self._surplus = shortfall_and_surplus(Q, runtime)
        except NotConvex as found:
            raise InputError(_refusal(model, found.direction)) from None
        if self._shortfall is not None and not self._shortfall.is_in_last_digits:
            warnings.warn(NOT_QUITE_CONVEX.format(self._shortfall.share), stacklevel=stacklevel)
        self._tested, self._maximize = model.Q, model.maximize
        return self._shortfall

    def informed(self, rule: Rule) -> Rule:
        """With what the last test has shown of Q's least curvature."""
        return rule if self._surplus is None else replace(rule, least_curvature=self._surplus)


def _refusal(model: Model, direction: Floats) -> str:
    assert model.Q is not None
    d = direction / direction[np.abs(direction).argmax()]
    order = np.argsort(-np.abs(d), kind="stable")[: np.count_nonzero(np.abs(d) > 1e-9)].tolist()
    given = model.col_names
    names = [label("column", j, given[j] if given else None) for j in order[:MOST_NAMED]]
    curvature, sense = float(d @ (model.Q @ d)), "maximized" if model.maximize else "minimized"
    sign = "negative" if model.maximize else "positive"
    opening = f"the problem is not convex: to be {sense}, Q must be {sign} semidefinite, but"
    if len(order) == 1:
        return f"{opening} its diagonal entry for {names[0]} is {curvature:.6g}"
    entries = [f"{d[j]:.6g} in {name}" for j, name in zip(order, names, strict=False)]
    if more := len(order) - len(names):
        entries.append(f"and no more than that in {more:,} others")
    return f"{opening} d'Qd is {curvature:.3g} for the direction d with {', '.join(entries)}"
