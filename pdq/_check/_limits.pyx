"""What a rule allows each entry, worked out on demand. A table of it all takes much memory."""

import numpy as np

cimport cython


@cython.final
cdef class EntryLimits:
    def __init__(self, rule, double big_m, double largest_scale, double largest_magnified):
        problem = rule.problem
        self.c, self.col_lower, self.col_upper = problem.c, problem.col_lower, problem.col_upper
        self.row_lower, self.row_upper = problem.row_lower, problem.row_upper
        self.columns, self.count = self.c.shape[0], self.c.shape[0] + self.row_lower.shape[0]
        self.leverages, self.units = rule.leverages, rule.units
        self.primal_unit, self.cost_unit = rule.primal_unit, rule.cost_unit
        self.big_m, self.largest_scale = big_m, largest_scale
        self.largest_magnified = largest_magnified

    def table(self):
        """A row for each field of `Limits`."""
        fields = np.empty((5, self.count))
        cdef double[:, ::1] field = fields
        cdef Limit limit
        cdef int k
        with nogil:
            for k in range(self.count):
                limit = limit_of(self, k)
                field[0, k], field[1, k] = limit.lower, limit.upper
                field[2, k], field[3, k] = limit.lower_scale, limit.upper_scale
                field[4, k] = limit.cost_scale
        return fields
