/* Loops over a point, whose sums and maxima a compiler vectorizes only when told that it may. */
#ifndef PDQ_BOUND_LOOPS_H
#define PDQ_BOUND_LOOPS_H
#include <math.h>

#include "pdq/_runtime/lanes.h"

enum { TRIAL_STEPS = 8 };

typedef struct {
    double primal_rate, dual_rate, t_dz, z_dt, dt_dz;
} Completion;

/* `dt` holds each bound's dx, and `inverse` its sign over t. Find dt and dz; add to `totals`. */
PDQ_SIMD void complete_bounds(int count, const double *__restrict t, const double *__restrict z,
                              const double *__restrict inverse, const double *__restrict residual,
                              const double *__restrict tz_rhs, double *__restrict dt,
                              double *__restrict dz, Completion *totals) {
    double primal = totals->primal_rate, dual = totals->dual_rate, t_dz = 0, z_dt = 0, dt_dz = 0;
#ifndef __clang__ /* It cannot vectorize a maximum that may meet a NaN, and would warn. */
#pragma omp simd reduction(max : primal, dual) reduction(+ : t_dz, z_dt, dt_dz)
#endif
    for (int k = 0; k < count; k++) {
        double t_change = copysign(1.0, inverse[k]) * dt[k] + residual[k];
        double z_change = (tz_rhs[k] - z[k] * t_change) * fabs(inverse[k]);
        double t_rate = -t_change * fabs(inverse[k]), z_rate = -z_change / z[k];
        dt[k] = t_change, dz[k] = z_change;
        primal = t_rate > primal ? t_rate : primal;
        dual = z_rate > dual ? z_rate : dual;
        t_dz += t[k] * z_change;
        z_dt += z[k] * t_change;
        dt_dz += t_change * z_change;
    }
    totals->primal_rate = primal, totals->dual_rate = dual;
    totals->t_dz += t_dz, totals->z_dt += z_dt, totals->dt_dz += dt_dz;
}

/* For each of the `steps`, sum what holding every value at `floor` times itself would add to the
 * products with its `partner`. */
PDQ_SIMD void sum_shortfalls(int count, const double *__restrict value,
                             const double *__restrict change, const double *__restrict partner,
                             double floor, const double *steps, double *shortfalls) {
    double s0 = 0, s1 = 0, s2 = 0, s3 = 0, s4 = 0, s5 = 0, s6 = 0, s7 = 0;
#pragma omp simd reduction(+ : s0, s1, s2, s3, s4, s5, s6, s7)
    for (int k = 0; k < count; k++) {
        double fall = -change[k] * partner[k], room = (1 - floor) * value[k] * partner[k];
#define SHORTFALL(s) (steps[s] * fall > room ? steps[s] * fall - room : 0)
        s0 += SHORTFALL(0), s1 += SHORTFALL(1), s2 += SHORTFALL(2), s3 += SHORTFALL(3);
        s4 += SHORTFALL(4), s5 += SHORTFALL(5), s6 += SHORTFALL(6), s7 += SHORTFALL(7);
#undef SHORTFALL
    }
    double sums[TRIAL_STEPS] = {s0, s1, s2, s3, s4, s5, s6, s7};
    for (int s = 0; s < TRIAL_STEPS; s++) shortfalls[s] = sums[s];
}

PDQ_SIMD double largest_size(int count, const double *values) {
    double largest = 0;
#pragma omp simd reduction(max : largest)
    for (int k = 0; k < count; k++) largest = fabs(values[k]) > largest ? fabs(values[k]) : largest;
    return largest;
}

PDQ_SIMD double sum_squares(int count, const double *values) {
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int k = 0; k < count; k++) sum += values[k] * values[k];
    return sum;
}
#endif
