"""The pass over a symmetric matrix that each round of equilibration makes."""

import numpy as np

from libc.math cimport fabs, isfinite


def largest_in_rows(
    const int[::1] rows, const int[::1] columns, const double[::1] values, const double[::1] scale
):
    """Each row's largest finite size in S·K·S, from one triangle of K and S = diag(scale)."""
    sizes = np.zeros(scale.shape[0])
    cdef double[::1] largest = sizes
    cdef double size
    cdef Py_ssize_t p
    with nogil:
        for p in range(values.shape[0]):
            size = fabs(values[p]) * scale[rows[p]] * scale[columns[p]]
            if isfinite(size):
                largest[rows[p]] = max(largest[rows[p]], size)
                largest[columns[p]] = max(largest[columns[p]], size)
    return sizes
