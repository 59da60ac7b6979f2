"""Mehrotra's shifts, which make a least-squares point's slacks and multipliers positive."""

from libc.math cimport INFINITY


def shift_inside(
    point, bounds, const double[::1] negative_cost, double far, double least_shift,
    const double[::1] roots,
):
    """Set the point's t and z from its x. A bound more than `far` away only follows the others.

    Sizes and shifts are in units of the `roots` of the columns' weights, unless that is None.
    """
    cdef const double[::1] x = point.x, sign = bounds.sign, value = bounds.value
    cdef const int[::1] column = bounds.column
    cdef double[::1] t = point.t, z = point.z
    cdef Py_ssize_t k, count = t.shape[0]
    cdef double least_t = INFINITY, least_z = INFINITY
    cdef double products = 0, t_sum = 0, z_sum = 0, t_shift, z_shift, mu, near = 0, root, weight
    with nogil:
        for k in range(count):
            root = 1 if roots is None else roots[column[k]]
            t[k] = sign[k] * (x[column[k]] - value[k]) / root
            z[k] = -sign[k] * negative_cost[column[k]] / root if t[k] <= far else 0
            # Of a column's two near bounds, the one that its cost presses on takes all of it.
            if k > 0 and column[k - 1] == column[k] and t[k - 1] <= far and t[k] <= far:
                z[k - 1], z[k] = max(z[k - 1], 0.0), max(z[k], 0.0)
        for k in range(count):
            least_t, least_z = min(least_t, t[k]), min(least_z, z[k])
        t_shift, z_shift = max(-1.5 * least_t, least_shift), max(-1.5 * least_z, least_shift)
        for k in range(count):
            if t[k] <= far:
                weight = 1 if roots is None else roots[column[k]] * roots[column[k]]
                near += weight
                t_sum, z_sum = t_sum + weight * (t[k] + t_shift), z_sum + weight * (z[k] + z_shift)
                products += weight * (t[k] + t_shift) * (z[k] + z_shift)
        mu = 1
        if near:
            t_shift += 0.5 * products / z_sum
            z_shift += 0.5 * products / t_sum
            # The mean product of the near bounds, after these second shifts.
            mu = (2 + 0.25 * near * products / (t_sum * z_sum)) * products / near
        for k in range(count):
            root = 1 if roots is None else roots[column[k]]
            z[k] = root * (z[k] + z_shift if t[k] <= far else mu / (t[k] + t_shift))
            t[k] = root * (t[k] + t_shift)
