"""How much is put down to floating-point rounding. Each is a share of the size that it names."""

import sys

EPSILON = sys.float_info.epsilon
# A computed vector's entries may err by this share of the largest.
VALUE_ROUNDING = 2e-16
# A refined solve may leave this share of an equation's terms.
SOLVE_ROUNDING = 1e-13
# The check lets a sum err by this share of its terms' magnitudes.
SUM_ROUNDING = 1e-12
