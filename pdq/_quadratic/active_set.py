"""An active-set method, which starts from any point and guesses which bounds hold there.

At first it changes whole blocks of wrong entries, which is quick and may cycle. If their number
stops falling, it changes one at a time, in the order in which they turn wrong on a straight path
of the data (principal pivoting by homotopy). On that path no working set can recur.
"""

import math
from functools import partial

import numpy as np

from pdq._check import Finish, Proof, Rule
from pdq._check.conflicts import OVERSHOOT, forgiving_audit, widened_bounds
from pdq._core import BASIC, Floats, Problem, Solution, largest
from pdq._quadratic._units import units_at
from pdq._quadratic._working_set import WorkingSet
from pdq._quadratic.drifts import conflicts_near, has_run_away, ray_near
from pdq._quadratic.faces import Faces, Optimum, Precision
from pdq._runtime import Runtime

# A block has the wrong entries whose ratios are within this factor of the least. Where a face has
# no optimum, that parts the few which cause the drift from the many which it carries along.
BAND = 1e3
# Blocks end after this many that have not lowered the least number of wrong entries.
PATIENCE = 5
# An entry may well change sides if its slack and its multiplier are within this factor.
CLOSE_CALL = 1e4


class ActiveSet:
    """It runs in one precision after another, and can take a better start between them."""

    def __init__(
        self, problem: Problem, guess: Solution, start: Solution, runtime: Runtime
    ) -> None:
        self._problem, self._runtime = problem, runtime
        self._columns = columns = problem.A.columns
        value_units, objective_unit = units_at(problem, start)
        self._units = value_units, objective_unit / value_units
        self._unknown_units = np.append(value_units[:columns], self._units[1][columns:])
        self._has_inequalities = bool((problem.row_lower < problem.row_upper).any())
        self.pivots, self.seconds = 0, 0.0
        self.guess_from(guess)
        is_expected = self._set.face()[1] | self._set.close_calls(CLOSE_CALL)
        self.faces = Faces(problem, is_expected, self._unknown_units, objective_unit, runtime)

    def guess_from(self, point: Solution) -> None:
        self._set, self._has_widened = WorkingSet(self._problem, point, self._units), False

    def run(
        self, rule: Rule, start: Solution, precision: Precision, most_seconds: float
    ) -> Finish | None:
        """None if it has cycled, for want of precision, or used up the predicted seconds."""
        centre, deadline = np.concatenate((start.x, start.y)), self.seconds + most_seconds
        working_set, visited = self._set, set[int]()
        least_wrong, patience = math.inf, PATIENCE
        while (seconds := self.seconds + self.faces.seconds(precision.factor_words)) < deadline:
            self.seconds = seconds
            self._runtime.stopper.check()
            optimum = self.faces.optimum(centre, *working_set.face(), precision)
            point, image, _ = optimum
            wrong = working_set.count_wrong(point, image, precision.tolerance)
            if not wrong:
                if found := self._conclusion(rule, optimum, precision):
                    return found
                # A conflict drives multipliers apart, and they would come back only slowly.
                centre[self._columns :] = 0
                visited.clear()
                continue
            if patience:
                patience = PATIENCE if wrong < least_wrong else patience - 1
                least_wrong = min(least_wrong, wrong)
                self.pivots += working_set.change_block(point, image, BAND)
            elif (key := hash(working_set.sides.tobytes())) in visited:
                break
            else:
                visited.add(key)
                working_set.change_first(point, image)
                self.pivots += 1
        return None

    def _conclusion(self, rule: Rule, optimum: Optimum, precision: Precision) -> Finish | None:
        """At a face where no entry is wrong. None if bounds have given way, and it must go on."""
        columns = self._columns
        # Modelling tools write bounds as rows, and such a bound is to be met exactly too.
        if precision.words == 1 and optimum.drift is None and self._has_inequalities:
            self.faces.sharpen(optimum.point, precision)
        doubles, tails, z, sides = self._set.settled(*optimum[:2], precision.tolerance)
        split = (tails[:columns], tails[columns:]) if precision.words > 1 else None
        solution = Solution(doubles[:columns], doubles[columns:], z, split)
        checked = forgiving_audit(rule, solution, self._has_widened)
        ending = partial(Finish, checked, sides, pivots=self.pivots, has_widened=self._has_widened)
        if has_run_away(rule, checked) and (ray := self._ray_toward(rule, optimum, precision)):
            return ending(ray)
        if checked.is_conclusive or optimum.drift is None:
            return ending(None)
        drift, units = self.faces.purified(optimum.drift, precision), self._unknown_units
        for conflict in conflicts_near(rule, drift[columns:], units[columns:]):
            if conflict.decides():
                return ending(conflict)
            if self._gives_way(rule, conflict.vector, solution.x, optimum, precision):
                return None
        return ending(ray_near(rule, drift[:columns], units[:columns], self._runtime))

    def _ray_toward(self, rule: Rule, optimum: Optimum, precision: Precision) -> Proof | None:
        """Only the last digits of Q may have stopped a drift, so the point is tried as one."""
        columns, way = self._columns, optimum.point[:, 0] * self._set.face()[1]
        way[columns:] = 0
        for drift in (way, self.faces.purified(way, precision)):
            if ray := ray_near(rule, drift[:columns], self._unknown_units[:columns], self._runtime):
                return ray
        return None

    def _gives_way(
        self, rule: Rule, y: Floats, x: Floats, optimum: Optimum, precision: Precision
    ) -> bool:
        """Widen the held bounds that y presses on, which conflict by less than the check allows."""
        working_set, columns = self._set, self._columns
        shortfall = float(y @ optimum.image[columns:, 0])
        if shortfall <= precision.tolerance * largest(y * self._units[0][columns:]):
            return False
        multipliers = np.concatenate((-self._problem.A.transposed_times(y), y))
        pressed = np.where(multipliers > 0, working_set.lower, working_set.upper)
        is_involved = (multipliers != 0) & (working_set.sides != BASIC)
        is_involved &= pressed == working_set.face()[0]
        groups = is_involved & (np.arange(len(pressed)) >= columns), is_involved
        giving, bounds = widened_bounds(rule, x, multipliers, pressed, shortfall, groups)
        # As a range, an equation would give its multiplier a sign, which takes many pivots to find.
        # So the first conflict in double precision, which is all that most have, moves it whole.
        moves_whole = giving & (working_set.lower == working_set.upper)
        moves_whole &= precision.words == 1 and not self._has_widened
        bounds[moves_whole] = (pressed + (bounds - pressed) / OVERSHOOT)[moves_whole]
        working_set.widen(giving, multipliers, bounds, moves_whole)
        self._has_widened = True
        return bool(giving.any())
