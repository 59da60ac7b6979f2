"""The simplex method on refined solves. It is slow, and sees what the barrier and Devex cannot.

The dual method first reaches feasibility, for costs that are shifted to suit the basis. The primal
method then restores the costs. Each breaks ties at random, so that it cannot cycle for ever.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pdq._check import Proof, Rule, column_sums, improvement, infeasibility, row_sums
from pdq._core import Floats, Mask, Solution
from pdq._core.magnitudes import least_bound_size, least_size
from pdq._simplex.pivoting.vertex import Vertex
from pdq._simplex.precise.forgiving import restore_bounds, tolerated_range, widen_bounds
from pdq._simplex.precise.refined import RefinedBasis

# A pivot is rounding if a change of this share in the matrix's entries could make it zero.
CANCELLED = 1e-15
# Where no error is allowed, ties are still broken, by this share of the least cost or bound.
LEAST_TIE_BREAK = 1e-25
# The method may take this many steps for each variable, and this many more.
STEPS_PER_VARIABLE = 5
SPARE_STEPS = 200
# A cost is forgiven up to this share of what the check allows it.
FORGIVEN_SHARE = 0.5


class Precision(NamedTuple):
    """Errors may stay at the first share of the least cost or bound.

    Violations may also stay at the second share of what the check allows.
    """

    data_share: float
    allowance_share: float = 0.0


class PreciseSimplex:
    """Takes over from a vertex's tableau. It changes the vertex's x, z and bounds in place."""

    def __init__(self, vertex: Vertex, rule: Rule) -> None:
        self._vertex, self._rule = vertex, rule
        self._random = np.random.default_rng(0)
        self._least_cost = least_size(vertex.cost)
        self._least_bound = least_bound_size(vertex.lower, vertex.upper, vertex.columns)
        self._forgiven_costs = np.zeros(len(vertex.x))
        self._steps_left = STEPS_PER_VARIABLE * len(vertex.x) + SPARE_STEPS
        self.pivots, self.has_widened = 0, False
        matrix, stopper = vertex.matrix, vertex.tableau.stopper
        try:
            self._start(RefinedBasis(matrix, vertex.basis(), stopper))
        except ArithmeticError:
            self._start(RefinedBasis(matrix, np.empty(0, np.int32), stopper))

    @property
    def is_basic(self) -> Mask:
        return self._basis.is_basic

    def run(self, precision: Precision, most_steps: int | None = None) -> Proof | None:
        """Pivot until no error is above the precision, or to a proof.

        What an earlier run forgave is taken back, since a better basis may need less.
        """
        self._share = precision.data_share
        self._tolerated = tolerated_range(self._vertex, self._rule, precision.allowance_share)
        self._steps_left = min(self._steps_left, most_steps or self._steps_left)
        if self.has_widened:
            restore_bounds(self._vertex, self._rule)
            self._take(self._basis, self._vertex.x.copy())
        while True:
            if proof := self._reach_feasibility():
                return proof
            if not (gains := self._gains()).any():
                return None
            if proof := self._primal_step(int(gains.argmax())):
                return proof

    def solution(self) -> Solution:
        """The vertex's, with the digits that its doubles cannot hold."""
        vertex, rounded = self._vertex, self._vertex.solution()
        x, y = self._basis.values(vertex.x), self._basis.duals(vertex.cost)
        x_tail = np.where(x.high == vertex.x, x.low * vertex.unit, 0.0)[: vertex.columns]
        y_tail = np.where(rounded.y != 0, y.low / vertex.unit[vertex.columns :], 0.0)
        return replace(rounded, tails=(x_tail, y_tail))

    def _start(self, basis: RefinedBasis) -> None:
        self._take(basis, self._vertex.at_nearest_bounds(~basis.is_basic))

    def _take(self, basis: RefinedBasis, nonbasic: Floats) -> None:
        """If the basis proves too ill-conditioned, nothing changes."""
        vertex = self._vertex
        values, z = basis.values(nonbasic), basis.reduced_costs(vertex.cost)
        self._basis, self._noise, vertex.z[:] = basis, values.noise, z
        self._below, self._above = values.beyond(vertex.lower, vertex.upper)
        at_bounds = [np.abs(self._below) <= values.noise, np.abs(self._above) <= values.noise]
        basic = np.select(at_bounds, [vertex.lower, vertex.upper], values.high)
        vertex.x[:] = np.where(basis.is_basic, basic, nonbasic)

    def _violations(self) -> Floats:
        excess, x = np.maximum(self._below, self._above), self._vertex.x
        counts = excess > max(self._share * self._least_bound, self._noise)
        is_tolerated = (self._tolerated[0] < x) & (x < self._tolerated[1])
        return np.where(counts & ~is_tolerated, excess, 0.0)

    def _gains(self) -> Floats:
        sizes = np.abs(self._vertex.z)
        allowed = np.maximum(self._share * self._least_cost, self._forgiven_costs)
        return np.where(self._vertex.wrong_signs() & (sizes > allowed), sizes, 0.0)

    def _reach_feasibility(self) -> Proof | None:
        vertex = self._vertex
        shifted_z = vertex.z.copy()
        while (violations := self._violations()).any():
            self._count_step()
            leaving = int(violations.argmax())
            is_low = self._below[leaving] > 0
            row = self._basis.row(leaving) * (1 if is_low else -1)
            shifted_z[np.where(shifted_z > 0, vertex.x > vertex.lower, vertex.x < vertex.upper)] = 0
            if self._dual_step(leaving, row, shifted_z):
                continue
            multipliers = row / vertex.unit
            proof = infeasibility(self._rule, multipliers[vertex.columns :])
            if proof.decides():
                return proof
            self.has_widened = True
            widen_bounds(vertex, self._rule, row, leaving, violations[leaving])
            self._take(self._basis, vertex.x.copy())
        return None

    def _dual_step(self, leaving: int, row: Floats, z: Floats) -> bool:
        """False if nothing can enter. Entries of `row` that are rounding are set to zero."""
        vertex = self._vertex
        terms = column_sums(vertex.matrix, row[vertex.columns :])[1]
        row[~self.is_basic & (np.abs(row) <= CANCELLED * terms)] = 0
        helps = np.where(row > 0, vertex.x > vertex.lower, (row < 0) & (vertex.x < vertex.upper))
        bound = (vertex.lower if row[leaving] > 0 else vertex.upper)[leaving]
        helps &= ~self.is_basic
        for entering, length in self._by_ratio(helps, np.abs(z), row, self._least_cost):
            if self._exchange(leaving, entering, bound, row, None):
                z += length * row
                z[self.is_basic] = 0
                return True
            row[entering] = 0
        return False

    def _primal_step(self, entering: int) -> Proof | None:
        self._count_step()
        vertex = self._vertex
        column = self._basis.column(entering) * -np.sign(vertex.z[entering])
        goals = np.where(column > 0, vertex.upper, vertex.lower)
        slacks = -np.where(column > 0, self._above, self._below)
        blocks = (column != 0) & np.isfinite(goals)
        for leaving, _ in self._by_ratio(blocks, slacks, column, self._least_bound):
            if self._exchange(leaving, entering, goals[leaving], None, column):
                return None
            column[leaving] = 0
        proof = improvement(self._rule, (column * vertex.unit)[: vertex.columns])
        gain = abs(vertex.z[entering])
        allowed = self._rule.residual_tolerance * self._rule.limits.cost_scale[entering]
        is_forgivable = gain <= FORGIVEN_SHARE * allowed * vertex.unit[entering]
        if proof.decides() or (proof.holds() and not is_forgivable):
            return proof
        self._forgiven_costs[entering] = 2 * gain
        return None

    def _by_ratio(
        self, blocks: Mask, slacks: Floats, rates: Floats, least: float
    ) -> Iterator[tuple[int, float]]:
        """The blocking variables, nearest first. A tie most likely goes to the larger pivot."""
        chosen = np.flatnonzero(blocks)
        tie_break = max(self._share, LEAST_TIE_BREAK) * least
        floors = tie_break * self._random.uniform(0.1, 0.5, len(chosen))
        ratios = np.maximum(slacks[chosen], floors) / np.abs(rates[chosen])
        return ((int(chosen[k]), float(ratios[k])) for k in np.argsort(ratios, kind="stable"))

    def _exchange(
        self, leaving: int, entering: int, bound: float, row: Floats | None, column: Floats | None
    ) -> bool:
        """`leaving` goes to `bound`. False if the pivot is rounding, or too small to work with."""
        vertex, basis = self._vertex, self._basis
        nonbasic = vertex.x.copy()
        nonbasic[leaving] = bound
        try:
            if leaving != entering:
                row = basis.row(leaving) if row is None else row
                column = basis.column(entering) if column is None else column
                terms = np.abs(row[vertex.columns :]) @ row_sums(vertex.matrix, column)[1]
                if not abs(column[leaving]) > CANCELLED * terms:
                    return False
                basis = basis.exchanged(leaving, entering)
            self._take(basis, nonbasic)
        except ArithmeticError:
            return False
        self.pivots += leaving != entering
        return True

    def _count_step(self) -> None:
        self._steps_left -= 1
        if self._steps_left < 0:
            raise ArithmeticError("the simplex method made no progress")
