"""Picks out the magnitudes that say something of a vector's size."""

import numpy as np

from libc.math cimport INFINITY, fabs, rint


def sizes_without_residues(
    const double[:] values, double largest_residue, double grain, double grain_error
):
    """The finite nonzero magnitudes, less the small ones that are whole multiples of `grain`."""
    sizes = np.empty(values.shape[0])
    cdef double[::1] kept = sizes
    cdef double size, grains
    cdef Py_ssize_t k, count = 0
    with nogil:
        for k in range(values.shape[0]):
            size = kept[count] = fabs(values[k])
            if size >= largest_residue:
                count += size < INFINITY
            elif size > 0:
                grains = size / grain
                count += fabs(grains - max(rint(grains), 1.0)) > grain_error
    return sizes[:count]


def largest_finite(*vectors):
    """The largest magnitude in them that is neither infinite nor NaN, or 0."""
    cdef const double[:] values
    cdef double size, largest = 0
    cdef Py_ssize_t k
    for values in vectors:
        for k in range(values.shape[0]):
            size = fabs(values[k])
            largest = size if largest < size < INFINITY else largest
    return largest
