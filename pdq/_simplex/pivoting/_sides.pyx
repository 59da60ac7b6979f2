"""Makes values and multipliers agree with the sides of a basis, or tells whether they do."""

from libc.math cimport fabs, isinf

from pdq._presolve._stack cimport AT_LOWER, AT_UPPER, BASIC, BETWEEN, pressed_side


def move_to_sides(
    double[::1] x, const double[::1] lower, const double[::1] upper, const signed char[::1] side
):
    """A nonbasic variable that lacks the bound of its side only comes within its bounds."""
    cdef int j
    cdef double bound
    for j in range(x.shape[0]):
        if side[j] != BASIC:
            bound = lower[j] if side[j] == AT_LOWER else upper[j] if side[j] == AT_UPPER else x[j]
            x[j] = min(max(x[j] if isinf(bound) else bound, lower[j]), upper[j])


def match_signs(
    double[::1] z, const double[::1] lower, const double[::1] upper, signed char[::1] side
):
    """A fixed variable takes the side of its multiplier. Any other loses one that does not fit."""
    cdef int j
    for j in range(z.shape[0]):
        side[j] = pressed_side(side[j], z[j], lower[j] == upper[j])
        if side[j] != (AT_LOWER if z[j] > 0 else AT_UPPER):
            z[j] = 0


def are_on_sides(
    const double[::1] x, const double[::1] lower, const double[::1] upper,
    const signed char[::1] side, double tolerance,
):
    """Between its bounds, a nonbasic variable must be free and at zero."""
    cdef int j
    cdef double rest
    for j in range(x.shape[0]):
        if side[j] == BETWEEN and not (isinf(lower[j]) and isinf(upper[j])):
            return False
        rest = lower[j] if side[j] == AT_LOWER else upper[j] if side[j] == AT_UPPER else 0
        if side[j] != BASIC and not fabs(x[j] - rest) / max(fabs(rest), 1.0) <= tolerance:
            return False
    return True


def loosen_fixed(signed char[::1] side, const double[::1] lower, const double[::1] upper):
    cdef int j
    for j in range(side.shape[0]):
        if lower[j] == upper[j] and side[j] != BASIC:
            side[j] = BETWEEN
