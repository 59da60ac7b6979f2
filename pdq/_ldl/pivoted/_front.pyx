"""Threshold pivoting in one dense frontal matrix, by the tests of Duff and Reid.

A 1×1 or 2×2 pivot is taken only if no entry of L exceeds 1/threshold. Only the columns on trial are
brought up to date at once; the others wait for a batch of pivots, and take it through dgemm.
"""

import numpy as np

from libc.math cimport fabs, isfinite
from libc.string cimport memcpy, memset
from scipy.linalg.cython_blas cimport dgemm

from pdq._ldl.simd cimport subtract_product

cdef enum:
    NONE = -1
    BATCH = 48  # pivots: enough for dgemm's rate, few enough that a failed trial is cheap
    STRIP = 96  # columns to a dgemm call, which also computes the unused corner above them
    SMALL_UPDATE = 2000  # multiplications below which dgemm costs more than it saves
    TALL = 256  # a front this tall polls the stopper as it goes

# A column below this share of the terms that formed its diagonal entry is rounding noise.
cdef double NOISE = 1e-15
# A 2×2 determinant must keep this share of its larger term, so that the inverse is accurate.
cdef double LEAST_DETERMINANT = 0.25

cdef struct Inverse:
    double first
    double coupling
    double second


cdef class Front:
    """Pivots go to `factor`. A singular one is replaced, with the `sign` of its row."""

    def __init__(self, BlockFactor factor, sign, double threshold, Stopper stopper):
        self.factor, self.sign, self.threshold, self.stopper = factor, sign, threshold, stopper
        self.row, self.magnitude = np.empty(factor.size, np.int32), np.empty(factor.size)
        self.entry_space, self.weighted_space = Buffer(), Buffer()

    cdef int zero(self) except -1 nogil:
        """Start a front of the present `height`."""
        cdef Py_ssize_t j, height = self.height
        self.entry = <double*> self.entry_space.reserve(<double> height * height, sizeof(double))
        self.weighted = <double*> self.weighted_space.reserve(height * (BATCH + 2), sizeof(double))
        self.eliminated = self.pending = 0
        for j in range(height):
            memset(self.entry + j * height + j, 0, (height - j) * sizeof(double))
        return 0

    cdef int eliminate(self, bint is_root) except -1 nogil:
        """Take every stable pivot. The Schur complement is left from row `eliminated` on."""
        cdef int candidate = 0, failures = 0
        while failures < self.summed - self.eliminated:
            if self.height >= TALL:
                self.check_stopper()
            if not self.eliminated <= candidate < self.summed:
                candidate = self.eliminated
            failures = 0 if _try_pivot(self, candidate) else failures + 1
            candidate += 1
            if self.pending >= BATCH:
                _update(self)
        _update(self)
        # A root's largest entry always gives a pivot, so only overflow leaves anything here.
        while is_root and self.eliminated < self.summed:
            _replace(self, self.eliminated)
            self.pending = 0
        return 0

    cdef int check_stopper(self) except -1 nogil:
        if self.stopper.poll():
            with gil:
                self.stopper.check()
        return 0


cdef int _try_pivot(Front self, int j) except -1 nogil:
    """Pivot on row j, alone or with its best partner. Return whether that was stable."""
    cdef double* column = self.weighted + self.pending * self.height
    cdef Inverse inverse
    cdef int partner
    _load_column(self, j, column)
    cdef double diagonal = fabs(column[j]), largest = _largest(self, column, j, j)
    if not isfinite(diagonal) or max(diagonal, largest) <= NOISE * self.magnitude[self.row[j]]:
        _replace(self, j)
        return True
    if diagonal > 0 and diagonal >= self.threshold * largest:
        _take_single(self, j)
        return True
    partner = _partner(self, column, j)
    if partner == NONE:
        return False
    _load_column(self, partner, column + self.height)
    if not _is_stable_pair(self, j, partner, &inverse):
        return False
    _take_pair(self, j, partner, inverse)
    return True


cdef void _load_column(Front self, int j, double* column) noexcept nogil:
    """Write column j of the Schur complement, from row `eliminated` down."""
    cdef Py_ssize_t i, height = self.height, top = self.eliminated
    for i in range(top, j):
        column[i] = self.entry[i * height + j]
    memcpy(column + j, self.entry + j * height + j, (height - j) * sizeof(double))
    _subtract_pending(self, j, top, column)


cdef inline void _subtract_pending(Front self, int j, int top, double* column) noexcept nogil:
    cdef double weights[BATCH + 1]
    cdef double* L = self.entry + (self.eliminated - self.pending) * self.height
    cdef int k
    for k in range(self.pending):
        weights[k] = self.weighted[k * self.height + j]
    subtract_product(self.height - top, self.pending, L + top, self.height, weights, column + top)


cdef double _largest(Front self, const double* column, int skipped, int other) noexcept nogil:
    cdef double largest = 0
    cdef int i
    for i in range(self.eliminated, self.height):
        if fabs(column[i]) > largest and i != skipped and i != other:
            largest = fabs(column[i])
    return largest


cdef int _partner(Front self, const double* column, int j) noexcept nogil:
    """The summed row with the largest entry in column j, off the diagonal."""
    cdef double largest = 0
    cdef int i, partner = NONE
    for i in range(self.eliminated, self.summed):
        if fabs(column[i]) > largest and i != j:
            largest, partner = fabs(column[i]), i
    return partner


cdef bint _is_stable_pair(Front self, int j, int partner, Inverse* inverse) noexcept nogil:
    """Invert the block of the two columns on trial, and bound the entries of L that it gives."""
    cdef double* first = self.weighted + self.pending * self.height
    cdef double* second = first + self.height
    # The block is link·[a 1; 1 b], whose determinant cannot underflow.
    cdef double link = first[partner], a = first[j] / link, b = second[partner] / link
    if not fabs(a * b - 1) >= LEAST_DETERMINANT * max(fabs(a * b), 1.0):
        return False
    cdef double scale = 1 / (link * (a * b - 1)), limit = 1 / self.threshold
    cdef double below_first = _largest(self, first, j, partner)
    cdef double below_second = _largest(self, second, j, partner)
    inverse[0] = Inverse(b * scale, -scale, a * scale)
    return (
        fabs(inverse.first) * below_first + fabs(scale) * below_second <= limit
        and fabs(scale) * below_first + fabs(inverse.second) * below_second <= limit
    )


cdef int _replace(Front self, int j) except -1 nogil:
    """Cut row j loose, with a pivot large enough to keep its unknown small."""
    cdef double* column = self.weighted + self.pending * self.height
    cdef double magnitude = self.magnitude[self.row[j]]
    memset(column, 0, self.height * sizeof(double))
    column[j] = self.sign[self.row[j]] * (max(magnitude, 1.0) if isfinite(magnitude) else 1.0)
    self.replaced += 1
    return _take_single(self, j)


cdef int _take_single(Front self, int j) except -1 nogil:
    cdef int i, top = self.eliminated
    cdef double* column = self.weighted + self.pending * self.height
    cdef double* L = self.entry + top * self.height
    _interchange(self, top, j, 1)
    cdef double inverse = 1 / column[top]
    for i in range(top + 1, self.height):
        L[i] = column[i] * inverse
    return _record(self, inverse, 0, top + 1)


cdef int _take_pair(Front self, int j, int partner, Inverse inverse) except -1 nogil:
    cdef int i, top = self.eliminated
    cdef double* first = self.weighted + self.pending * self.height
    cdef double* second = first + self.height
    cdef double* L = self.entry + top * self.height
    _interchange(self, top, j, 2)
    _interchange(self, top + 1, j if partner == top else partner, 2)
    for i in range(top + 2, self.height):
        L[i] = first[i] * inverse.first + second[i] * inverse.coupling
        L[self.height + i] = first[i] * inverse.coupling + second[i] * inverse.second
    _record(self, inverse.first, inverse.coupling, top + 2)
    return _record(self, inverse.second, 0, top + 2)


cdef int _record(Front self, double inverse, double coupling, int below) except -1 nogil:
    """Pass on the next column of L, whose entries start at row `below`."""
    cdef double* L = self.entry + self.eliminated * self.height
    cdef double* weighted = self.weighted + self.pending * self.height
    cdef int* row = &self.row[0]
    cdef int i
    for i in range(below, self.height):
        self.magnitude[row[i]] += fabs(L[i] * weighted[i])
    self.factor.append(
        row[self.eliminated], inverse, coupling, self.height - below, row + below, L + below
    )
    self.eliminated += 1
    self.pending += 1
    return 0


cdef void _interchange(Front self, int low, int high, int on_trial) noexcept nogil:
    """Exchange two rows and their columns, in the pending and the trial columns too."""
    cdef Py_ssize_t i, height = self.height
    cdef double* entry = self.entry
    if low == high:
        return
    self.row[low], self.row[high] = self.row[high], self.row[low]
    for i in range(self.pending + on_trial):
        _swap(self.weighted + i * height + low, self.weighted + i * height + high)
    for i in range(self.eliminated - self.pending, low):
        _swap(entry + i * height + low, entry + i * height + high)
    _swap(entry + low * height + low, entry + high * height + high)
    for i in range(low + 1, high):
        _swap(entry + low * height + i, entry + i * height + high)
    for i in range(high + 1, height):
        _swap(entry + low * height + i, entry + high * height + i)


cdef inline void _swap(double* a, double* b) noexcept nogil:
    a[0], b[0] = b[0], a[0]


cdef int _update(Front self) except -1 nogil:
    """Subtract the pending pivots' L·B·Lᵀ from the remaining columns."""
    cdef int j, strip, left = self.height - self.eliminated
    if self.pending <= 2 or <double> left * left * self.pending < SMALL_UPDATE:
        for j in range(self.eliminated, self.height):
            _subtract_pending(self, j, j, self.entry + j * self.height)
    else:
        for strip in range((left + STRIP - 1) // STRIP):
            if self.height >= TALL:
                self.check_stopper()
            _update_strip(self, self.eliminated + strip * STRIP)
    self.pending = 0
    return 0


cdef void _update_strip(Front self, int j) noexcept nogil:
    cdef int stride = self.height, rows = self.height - j, columns = min(rows, <int> STRIP), k
    cdef double* L = self.entry + (self.eliminated - self.pending) * self.height
    cdef double* corner = self.entry + j * self.height + j
    cdef double one = 1, minus_one = -1
    # Stale bits above the diagonal could be subnormal numbers, which are slow.
    for k in range(1, columns):
        memset(corner + k * self.height, 0, k * sizeof(double))
    dgemm(
        "N", "T", &rows, &columns, &self.pending,
        &minus_one, L + j, &stride, self.weighted + j, &stride, &one, corner, &stride,
    )
