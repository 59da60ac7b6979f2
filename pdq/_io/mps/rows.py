"""Row bounds as MPS states them: a type, a right-hand side and perhaps a range."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pdq._core import INFINITE_BOUND, Floats, InputError, Mask, with_infinities

# Readers drop extra N rows, so a free row is written as "at most infinity".
_INFINITE_RHS = 1e30


class RowRecords(NamedTuple):
    """What a reader finds. `kind` is a letter's code, and a missing range is NaN."""

    kind: NDArray[np.uint8]
    rhs: Floats
    range: Floats

    def bounds(self) -> tuple[Floats, Floats]:
        """The three arrays need only broadcast."""
        less, greater = self.kind == ord("L"), self.kind == ord("G")
        rhs, unranged = with_infinities(self.rhs), np.where(less | greater, np.inf, 0.0)
        width = np.where(np.isnan(self.range), unranged, with_infinities(np.abs(self.range)))
        upward = greater | (~less & (self.range > 0))
        with np.errstate(invalid="ignore"):
            far = np.where(upward, rhs + width, rhs - width)
        far = with_infinities(np.where(np.isinf(width), np.where(upward, np.inf, -np.inf), far))
        return np.where(upward, rhs, far), np.where(upward, far, rhs)


class StatedRows:
    """`ranges` is 0 where a row has none. `inexact` marks rows whose far bound will be rounded."""

    def __init__(self, lower: Floats, upper: Floats, names: list[str]) -> None:
        ranged = np.isfinite(lower) & np.isfinite(upper) & (lower != upper)
        _refuse_inexpressible(lower, upper, ranged, names)
        # A reader computes the far bound. It is rounded least when it is the larger in magnitude.
        from_lower = np.isfinite(lower) & (~ranged | (np.abs(lower) <= np.abs(upper)))
        self.rhs = np.where(from_lower, lower, np.minimum(upper, _INFINITE_RHS))
        far = np.where(from_lower, upper, lower)
        self.ranges, self.inexact = np.zeros(len(far)), np.zeros(len(far), bool)
        self.ranges[ranged], self.inexact[ranged] = _widths(self.rhs[ranged], far[ranged])
        self.kinds = np.where(lower == upper, "E", np.where(from_lower, "G", "L"))


def _widths(near: Floats, far: Floats) -> tuple[Floats, Mask]:
    """Widths that lead from `near` to exactly `far`, and a mask of where no double does."""
    step = far - near
    # 0.2 reads better than 0.19999999999999998, and fits the fixed format.
    short = np.array([float(f"{value:.11g}") for value in step.tolist()])
    inexact = np.ones(len(step), bool)
    for candidate in (short, step.copy(), np.nextafter(step, np.inf), np.nextafter(step, -np.inf)):
        exact = inexact & (near + candidate == far) & (np.abs(candidate) < INFINITE_BOUND)
        step[exact] = candidate[exact]
        inexact &= ~exact
    return np.abs(step), inexact


def _refuse_inexpressible(lower: Floats, upper: Floats, ranged: Mask, names: list[str]) -> None:
    for wrong, reason in (
        (lower > upper, "they cross"),
        (ranged & (upper - lower >= INFINITE_BOUND), "a range so wide reads as infinite"),
    ):
        if wrong.any():
            i = wrong.argmax()
            raise InputError(
                f"MPS cannot express the bounds [{lower[i]}, {upper[i]}] of row {names[i]!r}: "
                f"{reason}"
            )
