/* The loops that are too short for a BLAS call and too hot for baseline instructions, for factors
 * in double and in single precision. Matrices are stored by columns, `stride` apart. */
#ifndef PDQ_SIMD_H
#define PDQ_SIMD_H
#include <math.h>

#include "pdq/_runtime/lanes.h"

/* Each pivot moves away from zero by `shift` times the size of what was summed into it. One that is
 * then below `noise` times that size becomes at least `replacement` times it, and is counted. */
typedef struct {
    double shift, noise, replacement, least;
    int replaced;
} PivotRule;

PDQ_INLINE double safe_pivot(PivotRule *rule, double pivot, double sign, double size) {
    pivot += sign * rule->shift * size;
    if (sign * pivot > rule->noise * size) return pivot;
    rule->replaced++;
    return sign * fmax(fmax(fabs(pivot), rule->replacement * size), rule->least);
}

#define real double
#define NAMED(name) name##_double
#include "pdq/_ldl/simd_factor.h"
#include "pdq/_ldl/simd_solve.h"
#undef real
#undef NAMED

#define real float
#define NAMED(name) name##_float
#include "pdq/_ldl/simd_factor.h"
#include "pdq/_ldl/simd_solve.h"
#undef real
#undef NAMED

#define BY_PRECISION(name, a) _Generic(*(a), float: name##_float, default: name##_double)
#define scatter_product(m, n, k, a, ...) BY_PRECISION(scatter_product, a)(m, n, k, a, __VA_ARGS__)
#define eliminate_front(m, k, a, ...) BY_PRECISION(eliminate_front, a)(m, k, a, __VA_ARGS__)
#define solve_rows(m, k, a, ...) BY_PRECISION(solve_rows, a)(m, k, a, __VA_ARGS__)
#define scale_columns(m, k, a, ...) BY_PRECISION(scale_columns, a)(m, k, a, __VA_ARGS__)
#define subtract_product(m, k, a, ...) BY_PRECISION(subtract_product, a)(m, k, a, __VA_ARGS__)
#define subtract_transposed_product(m, k, a, ...) \
    BY_PRECISION(subtract_transposed_product, a)(m, k, a, __VA_ARGS__)
#define forward_panel(m, k, a, ...) BY_PRECISION(forward_panel, a)(m, k, a, __VA_ARGS__)
#define backward_panel(m, k, a, ...) BY_PRECISION(backward_panel, a)(m, k, a, __VA_ARGS__)
#endif
