"""Which columns and rows are held at a bound, and how that changes after a face's optimum.

A free entry is wrong if it has passed a bound, and a held one if its multiplier pulls it inward.
On the line from the last point to the optimum, each wrong entry turns wrong at some ratio.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY, fabs
from libc.stdint cimport int8_t

from pdq._presolve._stack cimport AT_LOWER, AT_UPPER, BASIC

# The start is moved this far inside, by a different amount for each entry, so that none tie.
cdef double INSIDE = 1e-9
cdef double GOLDEN_RATIO = 1.618033988749895

# An entry's slacks, and its multiplier, in its own units.
cdef struct Margins:
    double below
    double above
    double multiplier


@cython.final
cdef class WorkingSet:
    """Its arrays have the columns, and then the rows. Only `widen` changes the bounds."""

    cdef readonly object sides, lower, upper
    cdef int8_t[::1] side
    cdef double[::1] low, high, ratio
    cdef const double[::1] value_unit, multiplier_unit
    cdef Margins* last
    cdef object storage
    cdef int columns, count

    def __init__(self, problem, point, units):
        """An entry starts held if, in its `units`, its multiplier is larger than its slack."""
        self.low = self.lower = np.concatenate((problem.col_lower, problem.row_lower))
        self.high = self.upper = np.concatenate((problem.col_upper, problem.row_upper))
        self.value_unit, self.multiplier_unit = units
        self.columns, self.count = problem.A.columns, len(self.lower)
        self.side = self.sides = np.empty(self.count, np.int8)
        self.ratio = np.empty(self.count)
        self.storage = np.empty((self.count, 3))
        cdef double[:, ::1] storage = self.storage
        self.last = <Margins*> &storage[0, 0]
        cdef const double[::1] value = np.concatenate((point.x, problem.A.times(point.x)))
        cdef const double[::1] multiplier = np.concatenate((point.z, point.y))
        cdef Margins at
        cdef double inside
        cdef int k
        for k in range(self.count):
            at = self._margins(k, value[k], 0, multiplier[k])
            self.side[k] = BASIC
            if self.low[k] == self.high[k] or at.multiplier > max(at.below, 0.0):
                self.side[k] = AT_LOWER
            elif -at.multiplier > max(at.above, 0.0):
                self.side[k] = AT_UPPER
            inside = INSIDE * (1 + k * GOLDEN_RATIO - <long long> (k * GOLDEN_RATIO))
            at.below, at.above = fabs(at.below) + inside, fabs(at.above) + inside
            self.last[k] = Margins(at.below, at.above, fabs(at.multiplier) + inside)

    def face(self):
        """Each entry's bound if it is held, or else zero; and whether it has an unknown.

        The unknowns are the values of the free columns, and the multipliers of the held rows.
        """
        bounds, is_unknown = np.empty(self.count), np.empty(self.count, np.uint8)
        cdef double[::1] bound = bounds
        cdef unsigned char[::1] unknown = is_unknown
        cdef int k
        for k in range(self.count):
            bound[k] = 0 if self.side[k] == BASIC else self._bound(k)
            unknown[k] = (self.side[k] == BASIC) == (k < self.columns)
        return bounds, is_unknown.view(bool)

    def close_calls(self, double factor):
        """Whether each entry's slack and multiplier are within this factor of each other."""
        is_close = np.empty(self.count, np.uint8)
        cdef unsigned char[::1] close = is_close
        cdef double slack, size
        cdef int k
        for k in range(self.count):
            slack, size = min(self.last[k].below, self.last[k].above), self.last[k].multiplier
            close[k] = self.low[k] < self.high[k] and slack < factor * size < factor**2 * slack
        return is_close.view(bool)

    def count_wrong(self, const double[:, ::1] point, const double[:, ::1] image, double tolerance):
        """At a face's optimum. It keeps their ratios for the change that follows."""
        cdef double before, after
        cdef Margins at
        cdef int k, count = 0
        for k in range(self.count):
            at, self.ratio[k] = self._margins_at(k, point, image), INFINITY
            if self.side[k] != BASIC:
                before, after = self.last[k].multiplier, self.side[k] * at.multiplier
            elif at.below < at.above:
                before, after = self.last[k].below, at.below
            else:
                before, after = self.last[k].above, at.above
            if after < -tolerance and self.low[k] < self.high[k]:
                self.ratio[k], count = before / (before - after), count + 1
        return count

    def change_block(self, const double[:, ::1] point, const double[:, ::1] image, double band):
        """Change those whose ratios are within `band` times the least. Return how many."""
        cdef double most = min(band * self.ratio[self._first()], 1.0)
        cdef int k, count = 0
        for k in range(self.count):
            if self.ratio[k] <= most:
                self._change(k, self._margins_at(k, point, image))
                count += 1
        return count

    def change_first(self, const double[:, ::1] point, const double[:, ::1] image):
        """Move along the line until an entry turns wrong, and change that one."""
        cdef int k, first = self._first()
        cdef double step = self.ratio[first]
        cdef Margins at
        cdef Margins* last
        for k in range(self.count):
            at, last = self._margins_at(k, point, image), &self.last[k]
            last.below = _moved(last.below, at.below, step)
            last.above = _moved(last.above, at.above, step)
            last.multiplier = _moved(last.multiplier, self.side[k] * at.multiplier, step)
        last, at = &self.last[first], self._margins_at(first, point, image)
        if at.below < at.above:
            last.below = last.multiplier = 0
        else:
            last.above = last.multiplier = 0
        self._change(first, at)

    def widen(self, giving, multipliers, bounds, moves_whole):
        """These entries get new `bounds` where their multipliers press, and are held there."""
        at_lower, at_upper = giving & (multipliers > 0), giving & (multipliers < 0)
        self.sides[at_lower], self.sides[at_upper] = AT_LOWER, AT_UPPER
        self.lower[at_lower | moves_whole] = bounds[at_lower | moves_whole]
        self.upper[at_upper | moves_whole] = bounds[at_upper | moves_whole]

    def settled(self, const double[:, ::1] point, const double[:, ::1] image, double tolerance):
        """The optimum where none is wrong: its doubles, their tails, z, and each entry's side.

        A value within the tolerance of a bound or of zero is put there. A wrong sign becomes zero.
        """
        doubles, tails, z = np.zeros(self.count), np.zeros(self.count), np.zeros(self.columns)
        sides = self.sides.copy()
        cdef double[::1] first = doubles, second = tails, reduced_cost = z
        cdef int8_t[::1] side = sides
        cdef bint is_pressed, is_zero
        cdef Margins at
        cdef int k
        for k in range(self.count):
            at = self._margins_at(k, point, image)
            if self.low[k] == self.high[k]:
                side[k] = AT_LOWER if at.multiplier >= 0 else AT_UPPER
            is_zero = fabs(point[k, 0]) <= tolerance * self.value_unit[k]
            is_pressed = side[k] * at.multiplier > 0
            if side[k] == BASIC and min(at.below, at.above) <= tolerance:
                side[k] = AT_LOWER if at.below <= at.above else AT_UPPER
            if k < self.columns and side[k] != BASIC:
                first[k] = self.low[k] if side[k] == AT_LOWER else self.high[k]
                reduced_cost[k] = image[k, 0] if is_pressed else 0
            elif is_pressed if k >= self.columns else not is_zero:
                first[k], second[k] = point[k, 0], _second_word(point, k)
        return doubles + 0.0, tails, z, sides

    cdef int _first(self) noexcept:
        cdef int k, first = 0
        for k in range(self.count):
            if self.ratio[k] < self.ratio[first]:
                first = k
        return first

    cdef inline void _change(self, int k, Margins at) noexcept:
        if self.side[k] != BASIC:
            self.side[k] = BASIC
        else:
            self.side[k] = AT_LOWER if at.below < at.above else AT_UPPER

    cdef inline double _bound(self, int k) noexcept:
        return self.low[k] if self.side[k] == AT_LOWER else self.high[k]

    cdef inline Margins _margins_at(
        self, int k, const double[:, ::1] point, const double[:, ::1] image
    ) noexcept:
        if k < self.columns:
            return self._margins(k, point[k, 0], _second_word(point, k), image[k, 0])
        if self.side[k] == BASIC:
            return self._margins(k, -image[k, 0], -_second_word(image, k), 0)
        return self._margins(k, self._bound(k), 0, point[k, 0])

    cdef inline Margins _margins(
        self, int k, double value, double tail, double multiplier
    ) noexcept:
        return Margins(
            ((value - self.low[k]) + tail) / self.value_unit[k],
            ((self.high[k] - value) - tail) / self.value_unit[k],
            multiplier / self.multiplier_unit[k],
        )


cdef inline double _second_word(const double[:, ::1] numbers, int k) noexcept:
    return numbers[k, 1] if numbers.shape[1] > 1 else 0


cdef inline double _moved(double before, double after, double step) noexcept:
    return before if before == after else max(before + step * (after - before), 0.0)
