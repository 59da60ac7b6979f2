"""The last, dense part of an elimination. Unlike LAPACK's, it passes over dependent columns."""

from libc.math cimport fabs
from scipy.linalg.cython_blas cimport daxpy, dcopy, dgemm, dscal, dswap, dtrsm, idamax

from pdq._simplex.lu._storage cimport append

cdef enum:
    BLOCK = 48


cdef eliminate_densely(
    int[::1] rows, int[::1] columns, double[::1, :] matrix, Pivots pivots, double least_pivot,
    Stopper stopper,
):
    """The arrays are overwritten: the factors gather in the matrix's first columns."""
    cdef int m = rows.shape[0], n = columns.shape[0], rank = 0, known, begin = 0, j
    cdef double* a = &matrix[0, 0]
    with nogil:
        while begin < n and rank < m and not stopper.poll():
            known = rank
            _apply_earlier_pivots(a, m, known, &matrix[0, begin], min(n - begin, <int> BLOCK))
            for j in range(begin, min(begin + BLOCK, n)):
                if rank < m and _pivot(a, m, n, known, rank, j, &rows[0], least_pivot):
                    columns[rank] = columns[j]
                    rank += 1
            begin += BLOCK
    stopper.check()
    _record(rows, columns, matrix, rank, pivots)


cdef void _apply_earlier_pivots(
    double* a, int m, int rank, double* block, int width
) noexcept nogil:
    cdef double one = 1, minus_one = -1
    cdef int below = m - rank
    if rank > 0:
        dtrsm("L", "L", "N", "U", &rank, &width, &one, a, &m, block, &m)
        dgemm(
            "N", "N", &below, &width, &rank, &minus_one, a + rank, &m, block, &m, &one,
            block + rank, &m,
        )


cdef bint _pivot(
    double* a, int m, int n, int known, int rank, int j, int* rows, double least_pivot
) noexcept nogil:
    """Column j has the updates of the first `known` pivots. False if it is dependent."""
    cdef double* column = a + <Py_ssize_t> j * m
    cdef int k, below, one = 1
    cdef double factor
    for k in range(known, rank):
        factor, below = -column[k], m - k - 1
        daxpy(&below, &factor, a + <Py_ssize_t> k * m + k + 1, &one, column + k + 1, &one)
    below = m - rank
    k = rank + idamax(&below, column + rank, &one) - 1
    if not fabs(column[k]) >= least_pivot:
        return False
    dswap(&n, a + rank, &m, a + k, &m)
    rows[rank], rows[k] = rows[k], rows[rank]
    factor, below = 1 / column[rank], below - 1
    dscal(&below, &factor, column + rank + 1, &one)
    if j > rank:
        dcopy(&m, column, &one, a + <Py_ssize_t> rank * m, &one)
    return True


cdef _record(int[::1] rows, int[::1] columns, double[::1, :] factors, int rank, Pivots pivots):
    cdef int i, j, k
    for k in range(rank):
        pivots.lower.reserve(rows.shape[0])
        pivots.upper.reserve(rank)
        for i in range(k + 1, rows.shape[0]):
            if fabs(factors[i, k]) > pivots.negligible:
                append(pivots.lower, rows[i], factors[i, k])
        for j in range(k + 1, rank):
            if fabs(factors[k, j]) > pivots.negligible:
                append(pivots.upper, columns[j], factors[k, j])
        pivots.close(rows[k], columns[k], factors[k, k])
