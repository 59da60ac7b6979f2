"""Whether Q is positive semidefinite, by factoring it with a little added to its diagonal.

Q is scaled to a unit diagonal, so the units of the variables do not matter. Adding a share s of
each column's magnitudes to its diagonal entry makes up for a relative error of s in every entry.
"""

from bisect import bisect_left
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dpotrf, dpotrs

from pdq._check import column_sums
from pdq._core import Csc, Floats, Mask, coupling_of, diagonal_of, indices_of
from pdq._core._hessian import dense_of, is_dominant, upper_triangle
from pdq._core.rounding import DATA_ROUNDING
from pdq._ldl import analyse, set_up
from pdq._ldl.multiword._factor import MultiwordLdl
from pdq._runtime import Runtime

# The first share is the factorization's own rounding.
SHARES = (1e-15, 1e-13, 1e-11, 1e-9, 1e-8, 1e-7, 1e-6, DATA_ROUNDING)
# A small Q is first tried with this share taken away. If it has that to spare, the check knows
# that no valley is flat, which saves a small solve a few iterations.
SURPLUS = 1e-8
# Long sums in double precision can miss by this share, which is not worth a warning.
LAST_DIGITS = 1e-13
# A diagonal entry that is not positive is taken to be this share of the largest.
NOISE = 1e-14
# LAPACK factors a block of up to this order, or one that is this full.
SMALL_ORDER = 200
FULL = 0.25
# Rounding can leave a curvature as small as the square of Q's last digit. A factor in so many words
# tells convexity to this share of the diagonal, and these flops take it a second.
EXACT_WORDS = 4
EXACT_SHARE = 1e-50
MOST_EXACT_FLOPS = 1e8
# Each of these steps at least doubles the share of the least curvature in a direction.
INVERSE_ITERATIONS = 60


class NotConvex(Exception):
    """dᵀQd < 0 for the `direction` d."""

    def __init__(self, direction: Floats) -> None:
        self.direction = direction


class Shortfall(NamedTuple):
    """Q is convex with `shift` added to its diagonal. Errors of `share` could explain that."""

    share: float
    shift: Floats

    @property
    def is_in_last_digits(self) -> bool:
        return self.share <= LAST_DIGITS


def is_convex(Q: Csc, runtime: Runtime) -> bool:
    """But for the rounding of the test."""
    try:
        shortfall, _ = shortfall_and_surplus(Q, runtime)
    except NotConvex:
        return False
    return shortfall is None or shortfall.share == SHARES[0]


def last_digits(Q: Csc) -> Floats:
    """What the test's own rounding may add to the diagonal of a Q that passes as convex."""
    roots = np.sqrt(np.abs(diagonal_of(Q)))
    sizes = column_sums(Q, np.divide(1, roots, np.zeros(Q.columns), where=roots > 0))[1]
    return np.asarray(SHARES[0] * (Q.lengths() > 1) * roots * sizes)


def is_exactly_convex(Q: Csc, added: Floats, runtime: Runtime) -> bool | None:
    """With `added` on its diagonal, unrounded. None if the factor that would tell is too heavy."""
    diagonal, everything = diagonal_of(Q), np.arange(Q.columns, dtype=np.int32)
    coupling = coupling_of(Q, everything, np.ones(Q.columns), Q.columns, 1.0)
    if diagonal.min() < 0 or coupling is None:
        return bool(diagonal.min() >= 0)
    if ((diagonal == 0) & (coupling.lengths() > 0)).any():
        return False
    upper = upper_triangle(coupling)
    upper.value[upper.start[1:] - 1] = np.where(diagonal > 0, diagonal, 1.0)
    if (analysis := analyse(upper, runtime)).flops > MOST_EXACT_FLOPS:
        return None
    ldl = MultiwordLdl(upper, analysis, EXACT_WORDS, runtime.stopper)
    return ldl.factor(added + EXACT_SHARE * diagonal) == Q.columns


def shortfall_and_surplus(Q: Csc, runtime: Runtime) -> tuple[Shortfall | None, Floats | None]:
    """No shortfall if Q is convex. It is still so with any surplus taken from its diagonal.

    Raises NotConvex if it misses by more than rounding.
    """
    if is_dominant(Q):
        return None, None
    given = diagonal_of(Q)
    noise = NOISE * max(float(given.max()), 0.0)
    if given.min() < -noise:
        raise NotConvex(1.0 * (np.arange(Q.columns) == given.argmin()))
    lengths = Q.lengths()
    is_flat = (given <= 0) & (lengths > 0)
    diagonal = np.where(is_flat, noise, given)
    share, shift = SHARES[0], diagonal - given
    is_coupled = lengths > (given != 0)
    if is_coupled.any():
        block = _Block(Q, diagonal, is_coupled, runtime)
        if len(block.sizes) <= SMALL_ORDER and not shift.any() and block.is_convex_with(-SURPLUS):
            surplus = given.copy()
            surplus[is_coupled] *= SURPLUS * block.sizes
            return None, surplus
        if not block.is_convex_with(share):
            share = block.least_share()
            shift[is_coupled] += share * block.sizes * diagonal[is_coupled]
    return Shortfall(share, shift) if shift.any() else None, None


class _Block:
    """The columns that have entries off the diagonal, scaled."""

    def __init__(self, Q: Csc, diagonal: Floats, is_coupled: Mask, runtime: Runtime) -> None:
        self._columns, self._total = indices_of(is_coupled), Q.columns
        own, size = diagonal[self._columns], len(self._columns)
        # Without any positive square, every product is a saddle.
        self._diagonal = 1.0 * (own > 0)
        self._scales = 1 / np.sqrt(np.where(own > 0, own, np.abs(Q.value).max()))
        coupling = coupling_of(Q, self._columns, self._scales, size, 1.0)
        assert coupling is not None
        self.sizes = 1 + column_sums(coupling, np.ones(size))[1]
        is_dense = size <= SMALL_ORDER or coupling.nonzeros > FULL * size**2
        self._factor = _Dense(coupling) if is_dense else _Sparse(coupling, runtime)
        self._stopper = runtime.stopper

    def is_convex_with(self, share: float) -> bool:
        self._stopper.check()
        return self._factor.is_definite(self._diagonal + share * self.sizes)

    def least_share(self) -> float:
        place = bisect_left(SHARES, True, 1, key=self.is_convex_with)
        if place == len(SHARES):
            raise NotConvex(self._direction())
        return SHARES[place]

    def _direction(self) -> Floats:
        """By inverse iteration, with a share that is at most twice what is needed."""
        # A share of 1 makes the diagonal outweigh the rest.
        shares = SHARES[-1] * 2.0 ** np.arange(1, 2 - np.log2(SHARES[-1]))
        self.is_convex_with(shares[bisect_left(shares, True, key=self.is_convex_with)])
        vector = np.random.default_rng(0).standard_normal(len(self.sizes))
        for _ in range(INVERSE_ITERATIONS):
            vector = self._factor.solve(vector * self.sizes)
            vector /= np.abs(vector).max()
        direction = np.zeros(self._total)
        direction[self._columns] = vector * self._scales
        return direction


class _Dense:
    def __init__(self, coupling: Csc) -> None:
        self._coupling = coupling

    def is_definite(self, diagonal: Floats) -> bool:
        matrix = dense_of(self._coupling, diagonal)
        self._L, failure = dpotrf(matrix.T, lower=1, clean=0, overwrite_a=1)
        return bool(failure == 0)

    def solve(self, vector: Floats) -> Floats:
        return np.asarray(dpotrs(self._L, vector, lower=1)[0], float)


class _Sparse:
    def __init__(self, coupling: Csc, runtime: Runtime) -> None:
        self._upper = upper = upper_triangle(coupling)
        signs = np.ones(upper.rows)
        self._ldl = set_up("supernodal", upper, signs, analyse(upper, runtime), runtime)

    def is_definite(self, diagonal: Floats) -> bool:
        self._upper.value[self._upper.start[1:] - 1] = diagonal
        return self._ldl.factor(self._upper.value) == 0

    def solve(self, vector: Floats) -> Floats:
        self._ldl.solve(vector)
        return vector
