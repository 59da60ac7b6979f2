"""How far the primal and the dual side go along a direction."""

cimport cython


@cython.final
cdef class Lengths:
    """From the point that `newton` has measured, whose Σ t·z must be set as `complementarity`."""

    cdef object newton
    cdef double least_share, most_share, equal_from, total_weight
    cdef public double complementarity

    def __init__(self, newton, chosen, double total_weight):
        self.newton, self.total_weight, self.equal_from = newton, total_weight, chosen.equal_from
        self.least_share, self.most_share = chosen.least_share, chosen.most_share

    cpdef (double, double) longest(self, direction):
        """To the boundary, or the full step."""
        return self.equalized(direction.primal_step, direction.dual_step)

    cpdef double mu_after(self, direction, double primal, double dual):
        cdef double z_dt = direction.z_dt, t_dz = direction.t_dz, dt_dz = direction.dt_dz
        cdef double change = primal * z_dt + dual * t_dz + primal * dual * dt_dz
        return max(self.complementarity + change, 0.0) / self.total_weight

    def by_mehrotra(self, direction):
        """Each leaves the product that blocks it at a share of the new μ."""
        cdef double primal, dual, primal_product, dual_product
        primal, dual = self.longest(direction)
        cdef double floor = (1 - self.least_share) * self.mu_after(direction, primal, dual)
        primal_product, dual_product = self.newton.blocking_products(direction, primal, dual)
        return self.equalized(
            self.down_to(floor, direction.primal_rate, primal_product),
            self.down_to(floor, direction.dual_rate, dual_product),
        )

    def best_blend(self, base, trial, double longest):
        """The weight of `trial` at which the two steps add up to the most; 1 if to `longest`."""
        cdef double best = 1, weight, primal, dual
        for weight, primal, dual in self.newton.steps_between(base, trial):
            primal, dual = self.equalized(primal, dual)
            if primal + dual > longest:
                best, longest = weight, primal + dual
        return best

    cdef double down_to(self, double floor, double rate, double product) noexcept:
        cdef double share = self.least_share
        if not rate > share:
            return 1
        if product > floor:
            share = min(max(1 - floor / product, share), self.most_share)
        return min(share / rate, 1.0)

    cdef (double, double) equalized(self, double primal, double dual) noexcept:
        cdef double shorter = primal if primal < dual else dual
        if shorter >= self.equal_from:
            return shorter, shorter
        return primal, dual
