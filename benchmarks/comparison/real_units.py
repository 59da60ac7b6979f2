"""Judges pdq on QPs in real units, in exact arithmetic and with no help from its own check."""

import warnings
from collections import Counter
from collections.abc import Iterable
from fractions import Fraction

import click
import numpy as np

import pdq
from benchmarks.comparison.dirty import Solve, print_table
from benchmarks.comparison.judge import OBJECTIVE_TOLERANCE, is_feasible
from generators.disguises import changed, permuted
from generators.exact import Answer
from generators.exact_quadratic import (
    exact_objective,
    exact_quadratic_answer,
    is_semidefinite,
)
from generators.real_units import CONVEX_KINDS, GRAM_KINDS, KINDS
from pdq._core.arrays import Floats

COLUMNS = ("models", "wrong", "undecided", "flat", "finished")
# Where Q is not convex, no feasible point may be better by more than this share.
NONCONVEX_TOLERANCE = 1e-4
LAST_DIGIT = 2.0**-52
# So many last digits on its diagonal make a small Gram matrix convex, unless its sums were long.
LAST_DIGITS = 4


class RealUnitsTrial:
    """The seeds take the kinds in turn. A convex kind is drawn again if rounding has spoilt it."""

    def __init__(self, seed: int) -> None:
        rng, kind = np.random.default_rng([seed, 5]), KINDS[seed % len(KINDS)]
        self.kind, self._is_convex = kind.__name__, False
        while not self._is_convex:
            model = permuted(kind(rng), rng)
            self._is_convex = model.Q is not None and is_semidefinite(model.Q.toarray())
            if kind not in CONVEX_KINDS:
                break
        assert model.Q is not None
        if rng.random() < 0.25:
            model = changed(model, c=-model.c, Q=-model.Q, offset=-model.offset, maximize=True)
        self.model, self.exact = model, exact_quadratic_answer(model)

    def verdict(self, result: pdq.Result) -> str:
        share = OBJECTIVE_TOLERANCE if self._is_convex else NONCONVEX_TOLERANCE
        return self._beside(self.exact, share, result)

    def _beside(self, exact: Answer, share: float, result: pdq.Result) -> str:
        """The reported objective must be right, and so must that of x, but for x's last digits."""
        if result.status not in ("optimal", "infeasible", "unbounded"):
            return "undecided"
        model, optimum, x = self.model, exact.objective, result.x
        if result.status != exact.status:
            return "wrong"
        if result.status != "infeasible" and not is_feasible(model, x, self._unit()):
            return "wrong"
        if optimum is None:
            return "right"
        assert model.Q is not None
        allowed = share * abs(optimum) if optimum else self._rounding_of_zero(x)
        digits = LAST_DIGIT * np.abs(x)
        blur = (np.abs(model.c + model.Q @ x) + abs(model.Q) @ digits) @ digits
        is_right = abs(Fraction(result.objective) - optimum) <= allowed
        is_right &= abs(exact_objective(model, x) - optimum) <= allowed + blur
        return "right" if is_right else "wrong"

    def _unit(self) -> float:
        """What takes the place of 1 in the rule for a violation."""
        sides = np.abs(np.r_[self.model.row_lower, self.model.row_upper])
        largest = float(sides[np.isfinite(sides)].max(initial=0))
        return largest if 0 < largest < 1e-3 else 1.0

    def _rounding_of_zero(self, x: Floats) -> float:
        """The last digit of the objective's terms, where x is at least 1e-6 of the unit."""
        model, sizes = self.model, np.maximum(np.abs(x), 1e-6 * self._unit())
        assert model.Q is not None
        return LAST_DIGIT * float(
            abs(model.offset) + (np.abs(model.c) + abs(model.Q) @ sizes) @ sizes
        )


class LastDigitsTrial(RealUnitsTrial):
    """Normal equations that rounding has left indefinite, which the other trials draw again.

    An answer is `flat` if it is wrong for the doubles as they are, but is the optimum once Q has
    been made convex in its last digits.
    """

    def __init__(self, seed: int) -> None:
        rng, kind = np.random.default_rng([seed, 6]), GRAM_KINDS[seed % len(GRAM_KINDS)]
        self.kind, self._is_convex = kind.__name__, True
        while self._is_convex:
            self.model = model = kind(rng)
            assert model.Q is not None
            self._is_convex = is_semidefinite(Q := model.Q.toarray())
        is_free = np.isinf(model.col_upper).all()
        self.exact = Answer("unbounded") if is_free else exact_quadratic_answer(model)
        while not is_semidefinite(Q := Q + LAST_DIGITS * LAST_DIGIT * np.diag(Q.diagonal())):
            pass
        self._flat = exact_quadratic_answer(changed(model, Q=Q))

    def verdict(self, result: pdq.Result) -> str:
        found = super().verdict(result)
        if found == "wrong" and self._beside(self._flat, OBJECTIVE_TOLERANCE, result) == "right":
            return "flat"
        return found


def tally_real_units(
    seeds: Iterable[int], solve: Solve = pdq.solve, trial_of: type[RealUnitsTrial] = RealUnitsTrial
) -> Counter[str]:
    """Print a row for each kind. A model was `finished` if it needed the active-set method."""
    kinds: dict[str, Counter[str]] = {}
    for seed in seeds:
        trial = trial_of(seed)
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            result = solve(trial.model)
        if (found := trial.verdict(result)) not in ("right", "flat"):
            click.echo(f"  seed {seed}, {trial.kind}: {found}, {result!r} for {trial.exact.status}")
        counts = {"models": 1, found: 1, "finished": "active_set" in result.times}
        kinds.setdefault(trial.kind, Counter()).update(counts)
    return print_table(kinds, COLUMNS)
