"""What the residuals of a step are worth, which sets how large they may be."""

cimport cython
from libc.math cimport fabs, sqrt

# A residual is bearable while it could add no more than this share to the gap.
cdef double GAP_SHARE = 1e-2
# The scaled data are near 1, so a smaller residual than this is lost in their rounding.
cdef double LEAST_BEARABLE = 1e-17
# A dense column's residual counts for less than a row's once y is this many times as large as x.
cdef double LEAST_WEIGHED_RATIO = 10


@cython.final
cdef class Stake:
    """Of the rows' equations, or the columns'. Their residual, times the `values`, adds to the gap.

    `error` is its largest entry now. A step can leave a `bearable` one without harm. It may be
    known that the answer must have less than a `needed` one. `harm` is how much of the gap the
    residual may be holding open.
    """

    cdef readonly object values
    cdef readonly double norm, error, bearable, needed, harm
    cdef double gap

    def __init__(self, values, double norm, double error, double needed, double gap):
        self.values, self.norm, self.error = values, norm, error
        self.harm = self.gap = gap
        self.bearable = self.needed = max(needed, LEAST_BEARABLE)
        if self.norm * self.needed > GAP_SHARE * gap:
            self.bearable = max(GAP_SHARE * gap / self.norm, LEAST_BEARABLE)

    def learn_from_present(self, double length, double worth, double passing):
        """The residual is of this `length` now, and adds `worth` to the gap.

        That is often far from the worst case. It counts only for one that is small enough to pass.
        """
        cdef double allowed = GAP_SHARE * self.gap
        passing, worth = min(passing, self.needed), fabs(worth)
        if worth > allowed:
            length *= allowed / worth
        self.bearable = max(self.bearable, min(length, passing))
        if self.error <= passing:
            self.harm = min(worth, self.gap)

    def lowered(self, double regularization, double share) -> float:
        """Until a step as large as the `values` would leave that share of a bearable residual.

        It may also leave the present one. If that cannot go, the values must not race after it.
        """
        cdef double residual = max(share * self.bearable, self.error)
        if not regularization * regularization * self.norm > residual:
            return regularization
        return sqrt(residual / self.norm)


@cython.final
cdef class Stakes:
    """At the point that a step starts from: the `rows` have y, and the `columns` x.

    Their gap is Σ t·z, and the `whole_gap` has the residuals' part too. Neither counts as less than
    the answer may have. `last_step` is the shorter of the two that led there.
    """

    cdef readonly Stake rows, columns
    cdef readonly double whole_gap, last_step
    cdef readonly bint is_diverging

    def __init__(
        self, Stake rows, Stake columns, double whole_gap, double last_step, bint is_diverging
    ):
        self.rows, self.columns, self.is_diverging = rows, columns, is_diverging
        self.whole_gap, self.last_step = max(whole_gap, rows.gap), last_step

    @property
    def column_weight(self) -> float:
        """Of a dense column's residual, where a row's is 1."""
        cdef Stake rows = self.rows, columns = self.columns
        if rows.norm == 0:
            return 1.0
        cdef double usual = min(LEAST_WEIGHED_RATIO * (columns.norm + 1) / rows.norm, 1.0)
        return max(usual, rows.bearable / columns.needed)

    def transposed(self) -> Stakes:
        return Stakes(self.columns, self.rows, self.whole_gap, self.last_step, self.is_diverging)
