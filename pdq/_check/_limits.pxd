from libc.math cimport INFINITY, fabs, isinf


# What the rule allows one column or row. The first fields are those of `Limits`.
cdef struct Limit:
    double lower
    double upper
    double lower_scale
    double upper_scale
    double cost_scale
    # The violation that would, through a big-M, move a row by the model's unit.
    double telling_violation


cdef class EntryLimits:
    cdef const double[::1] c, col_lower, col_upper, row_lower, row_upper, leverages, units
    cdef int columns, count
    cdef double primal_unit, cost_unit, big_m, largest_scale, largest_magnified


cdef inline Limit limit_of(EntryLimits limits, int k) noexcept nogil:
    cdef Limit limit
    cdef double least = 1, most = INFINITY, leverage
    cdef int i = k - limits.columns
    if i < 0:
        limit.lower, limit.upper = limits.col_lower[k], limits.col_upper[k]
        limit.cost_scale = max(fabs(limits.c[k]), limits.cost_unit)
    else:
        limit.lower, limit.upper = limits.row_lower[i], limits.row_upper[i]
        limit.cost_scale = limits.cost_unit
    limit.telling_violation = INFINITY
    if limits.leverages is not None:
        leverage = limits.leverages[k]
        least = limits.primal_unit if limits.units is None else limits.units[k]
        most = limits.largest_scale
        if leverage >= limits.big_m:
            most = limits.largest_magnified / leverage
        limit.telling_violation = limits.primal_unit / leverage
    limit.lower_scale = _scale(limit.lower, least, most)
    limit.upper_scale = _scale(limit.upper, least, most)
    return limit


cdef inline double _scale(double bound, double least, double most) noexcept nogil:
    cdef double scale = min(max(fabs(bound), least), most)
    return 1 if isinf(scale) else scale
