"""Finds the optimum of a face, where some entries are held at a bound and the rest have none.

The face's KKT matrix is regularized as the barrier's is, and refinement removes that. Where the
optimum is not unique, the one nearest the start is found. Where there is none, the steps drift.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pdq._core import Floats, Mask, Problem, indices_of
from pdq._kkt.seam import PIVOT_SHIFT
from pdq._ldl import Factorization, analyse, dissect_if_worthwhile, set_up
from pdq._ldl.multiword._factor import MultiwordLdl
from pdq._quadratic._conditions import Conditions, gathered, subtract_at
from pdq._quadratic.convexity import is_exactly_convex, last_digits
from pdq._runtime import Runtime, require_memory

# Refinement ends after this many steps, or when one leaves more than this share of the residual.
MOST_STEPS = 12
SLOW = 0.25
# On the diagonal, this takes an entry out of the matrix and leaves the pattern as it is.
LEFT_OUT = 1e100
# Where rounding has left Q short of convex, the columns' regularization rises from the first of
# these, by the second.
LEAST_FOR_CONVEXITY = 1e-24
CONVEXITY_RAISE = 30.0
# With no more flops than this for each nonzero, supernodes would not repay their plan.
LIGHT = 10
# A method seldom factors more faces than this.
USUAL_FACES = 3
# The seconds for a flop of a factor in two words, and for the Python of one face. They are fixed,
# as the analysis's are. More words cost this power of their number.
SECONDS_PER_FLOP = 2e-9
SECONDS_PER_FACE = 1e-4
WORDS_POWER = 2.5
# For each nonzero of L, a step's solve and residual take as long as this many flops.
STEP_FLOPS = 8


class Precision(NamedTuple):
    """The last three are in the units of the start."""

    # How many doubles hold each number of the point, and of the factor.
    words: int
    factor_words: int
    regularization: float
    # An entry may be this wrong. Refinement aims at the next.
    tolerance: float
    aim: float


class Optimum(NamedTuple):
    """`drift` is the last step, if the residual stays above the tolerance."""

    point: Floats
    image: Floats
    drift: Floats | None


class Faces:
    """One analysis serves for all faces whose unknowns are in its pattern.

    `units` are those of the unknowns. An unknown's residual is in `objective_unit` over its unit.
    """

    def __init__(
        self,
        problem: Problem,
        is_expected: Mask,
        units: Floats,
        objective_unit: float,
        runtime: Runtime,
    ) -> None:
        self._conditions, self._c, self._runtime = Conditions(problem), problem.c, runtime
        self._units, self._objective_unit = units, objective_unit
        self._Q, self._for_convexity = problem.Q, 0.0
        self._analyse(is_expected)

    def seconds(self, words: int) -> float:
        """What a face is predicted to take, with a factor of so many words."""
        analysis = self._analysis
        flops = (analysis.flops + STEP_FLOPS * MOST_STEPS * analysis.nonzeros) * (words > 1)
        extended = SECONDS_PER_FLOP * flops * math.pow(words / 2, WORDS_POWER)
        return SECONDS_PER_FACE + analysis.seconds + extended

    def optimum(
        self, start: Floats, bounds: Floats, is_unknown: Mask, precision: Precision
    ) -> Optimum:
        """Raises ArithmeticError if the numbers overflow."""
        if (is_unknown > self._is_in_pattern).any():
            self._analyse(is_unknown | self._is_in_pattern)
        columns, self._is_used = self._conditions.columns, is_unknown[self._entries]
        point = np.zeros((len(start), precision.words))
        point[:, 0] = np.where(is_unknown, start, bounds)
        point[columns:, 0] *= is_unknown[columns:]
        self._constants, self._is_factored = np.concatenate((self._c, bounds[columns:])), False
        image, size, step = self._refine(point, self._constants, precision)
        if step is None or size <= precision.tolerance:
            return Optimum(point, image, None)
        drift = np.zeros(len(point))
        drift[self._entries] = -step * self._is_used
        return Optimum(point, image, drift)

    def sharpen(self, point: Floats, precision: Precision) -> None:
        """Set right the last digit of the last face's optimum in one word, by one more step."""
        weights, extended = self._weights * self._is_used, np.zeros((len(point), 2))
        extended[:, :1] = point
        image = self._conditions.image(extended, self._constants)
        residual, size = gathered(image, self._entries, weights, precision.factor_words)
        if size > 0:
            self._step(point, residual, weights, precision)

    def purified(self, drift: Floats, precision: Precision) -> Floats:
        """The part of the last face's drift that K takes to zero."""
        point = np.zeros((len(drift), max(precision.words, 2)))
        point[:, 0] = drift
        self._refine(point, np.zeros(len(drift)), precision._replace(aim=0.0))
        return point[:, 0].copy()

    def _refine(
        self, point: Floats, constants: Floats, precision: Precision
    ) -> tuple[Floats, float, Floats | None]:
        """In place. Return the point's image, the size of its residual, and the last step."""
        entries, weights = self._entries, self._weights * self._is_used
        last, step = math.inf, None
        for count in range(MOST_STEPS + 1):
            image = self._conditions.image(point, constants)
            residual, size = gathered(image, entries, weights, precision.factor_words)
            if not math.isfinite(size):
                raise ArithmeticError("its numbers overflowed")
            # The first step may be long, and leave more than it found.
            if size <= precision.aim or count == MOST_STEPS or (count > 1 and size > SLOW * last):
                break
            self._step(point, residual, weights, precision)
            last, step = size, residual[:, 0]
        return image, size, step

    def _step(self, point: Floats, residual: Floats, weights: Floats, precision: Precision) -> None:
        """The `residual` becomes what is taken from the point."""
        if not self._is_factored:
            self._factor(precision)
        self._ldl.solve(residual if isinstance(self._ldl, MultiwordLdl) else residual[:, 0])
        subtract_at(point, self._entries, weights, residual)

    def _analyse(self, is_in_pattern: Mask) -> None:
        # With no unknown at all there would be no matrix.
        is_in_pattern[0] = True
        self._is_in_pattern, self._entries = is_in_pattern, indices_of(is_in_pattern)
        self._upper = upper = self._conditions.upper_triangle(self._entries)
        self._analysis = analyse(upper, self._runtime)
        self._analysis = dissect_if_worthwhile(self._analysis, USUAL_FACES, self._runtime)
        self._signs = np.where(self._entries < self._conditions.columns, 1.0, -1.0)
        units = self._units[self._entries]
        self._weights, self._words = units / self._objective_unit, 0
        self._diagonal = self._signs / (self._weights * units)

    def _factor(self, precision: Precision) -> None:
        self._is_factored = True
        if self._words != precision.factor_words:
            self._words = precision.factor_words
            self._ldl: Factorization | MultiwordLdl = self._allocated()
        shift = self._diagonal * np.where(self._is_used, precision.regularization, LEFT_OUT)
        if not isinstance(self._ldl, MultiwordLdl):
            values = self._upper.value.copy()
            values[self._upper.start[1:] - 1] += shift
            self._ldl.factor(values, PIVOT_SHIFT)
            return
        is_column = self._signs > 0
        if self._words > 1:
            shift[is_column] += self._flat_below[self._entries[is_column]]
        while self._for_convexity < LEFT_OUT:
            raised = shift + is_column * self._for_convexity * self._diagonal
            # In one word, a pivot's wrong sign may be the factor's own rounding.
            if self._ldl.factor(raised) >= is_column.sum() or self._words == 1:
                return
            self._for_convexity = CONVEXITY_RAISE * (self._for_convexity or LEAST_FOR_CONVEXITY)
        raise ArithmeticError("its numbers overflowed")

    @cached_property
    def _flat_below(self) -> Floats:
        """Where Q's last digits leave it short of convex, more digits would follow their noise."""
        Q, nothing = self._Q, np.zeros(len(self._c))
        if Q is None or is_exactly_convex(Q, nothing, self._runtime) is not False:
            return nothing
        return last_digits(Q)

    def _allocated(self) -> Factorization | MultiwordLdl:
        analysis, words = self._analysis, self._words
        if words == 1 and analysis.flops > LIGHT * analysis.nonzeros:
            return set_up("supernodal", self._upper, self._signs, analysis, self._runtime)
        require_memory((8 * words + 4) * analysis.nonzeros, "a factor in extended precision")
        return MultiwordLdl(self._upper, analysis, words, self._runtime.stopper)
