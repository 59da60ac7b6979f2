"""How much is put down to floating-point rounding. Each is a share of the size that it names."""

import sys

EPSILON = sys.float_info.epsilon
# A refined solve may leave this share of an equation's terms.
SOLVE_ROUNDING = 1e-13
# The check lets a sum err by these shares of its terms' magnitudes: a row or a bound, an entry of
# c − Aᵀy − z, and the difference of the objectives.
PRIMAL_ROUNDING = 1e-14
DUAL_ROUNDING = 1e-12
GAP_ROUNDING = 1e-15
# A sum in extended precision may err by this share.
EXTENDED_ROUNDING = 1e-28
# The most that is put down to the rounding of Q, which is that of numbers written to six digits.
DATA_ROUNDING = 1e-5
