"""One pass that tells whether a model's arrays are still as its constructor left them."""

from libc.math cimport INFINITY, fabs, isfinite
from libc.stdint cimport int32_t

import numpy as np

# Modelling tools write 1e20 or 1e30 for "no bound".
INFINITE_BOUND = 1e20

cdef double infinite_bound = INFINITE_BOUND
cdef object ndarray = np.ndarray
cdef object FLOAT = np.dtype(np.float64)
cdef object INDEX = np.dtype(np.int32)


def arrays_are_canonical(model, Py_ssize_t rows, Py_ssize_t columns):
    """Check types, lengths and entries. Nothing is assumed of the attributes, and none changes."""
    return (
        is_vector(model.c, FLOAT, columns)
        and all_finite(model.c)
        and are_bounds(model.row_lower, rows, -INFINITY)
        and are_bounds(model.row_upper, rows, INFINITY)
        and are_bounds(model.col_lower, columns, -INFINITY)
        and are_bounds(model.col_upper, columns, INFINITY)
        and matrix_is_canonical(model.A, rows, columns)
    )


def matrix_is_canonical(A, Py_ssize_t rows, Py_ssize_t columns):
    return (
        is_vector(A.indptr, INDEX, columns + 1)
        and is_vector(A.indices, INDEX, A.indptr[columns])
        and is_vector(A.data, FLOAT, A.indptr[columns])
        and is_sorted_pattern(A.indptr, A.indices, rows)
        and all_finite_and_nonzero(A.data)
    )


cdef bint is_vector(array, dtype, Py_ssize_t length) except -1:
    # "carray" is contiguous, aligned and writable.
    return (
        type(array) is ndarray
        and array.dtype == dtype
        and array.shape == (length,)
        and array.flags.carray
    )


cpdef bint are_bounds(array, Py_ssize_t length, double absent) except -1:
    if not is_vector(array, FLOAT, length):
        return False
    cdef const double[::1] bounds = array
    cdef Py_ssize_t i
    for i in range(length):
        if not (fabs(bounds[i]) < infinite_bound or bounds[i] == absent):
            return False
    return True


cdef bint all_finite(const double[::1] values) noexcept:
    cdef Py_ssize_t i
    for i in range(values.shape[0]):
        if not isfinite(values[i]):
            return False
    return True


cdef bint all_finite_and_nonzero(const double[::1] values) noexcept:
    cdef Py_ssize_t i
    for i in range(values.shape[0]):
        if values[i] == 0 or not isfinite(values[i]):
            return False
    return True


cdef bint is_sorted_pattern(
    const int32_t[::1] indptr, const int32_t[::1] indices, Py_ssize_t rows
) noexcept:
    cdef Py_ssize_t column, k
    cdef int32_t previous
    if indptr[0] != 0 or rows != <int32_t> rows:
        return False
    for column in range(indptr.shape[0] - 1):
        if not indptr[column] <= indptr[column + 1] <= indices.shape[0]:
            return False
        previous = -1
        for k in range(indptr[column], indptr[column + 1]):
            if not previous < indices[k] < rows:
                return False
            previous = indices[k]
    return True
