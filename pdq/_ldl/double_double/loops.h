/* The loops of the double-double factor. A number is high + low, each part in an array of its own.
 * Sums let their low part grow, and are normalized when they are complete. */
#ifndef PDQ_DOUBLE_DOUBLE_LOOPS_H
#define PDQ_DOUBLE_DOUBLE_LOOPS_H
#include "pdq/_core/product_error.h"
#include "pdq/_runtime/lanes.h"

/* Rows are taken this many at a time, so a loop may read that far past the end of a column. */
enum { ROW_GROUP = 8 };

typedef struct {
    double *high, *low;
} Pairs;

PDQ_INLINE Pairs pairs_from(Pairs whole, ptrdiff_t first) {
    Pairs rest = {whole.high + first, whole.low + first};
    return rest;
}

PDQ_INLINE void add_pair(double *high, double *low, double term, double term_low) {
    double sum = *high + term, taken = sum - *high;
    *low += ((*high - (sum - taken)) + (term - taken)) + term_low;
    *high = sum;
}

PDQ_INLINE void add_product(double *high, double *low, double a, double a_low, double b,
                            double b_low) {
    double product = pdq_rounded_product(a, b);
    add_pair(high, low, product, pdq_product_error(a, b, product) + a * b_low + a_low * b);
}

PDQ_INLINE void normalize(double *high, double *low) {
    double rest = *low;
    *low = 0;
    add_pair(high, low, rest, 0);
}

/* to[i] = a[i * stride] * b[i], for i below k. Returns the sum of |a[i * stride] * to[i]|. */
PDQ_SIMD double multiply_pairs(int k, Pairs a, ptrdiff_t stride, Pairs b, Pairs to) {
    double size = 0;
    for (int i = 0; i < k; i++) {
        double entry = a.high[i * stride], high = 0, low = 0;
        add_product(&high, &low, entry, a.low[i * stride], b.high[i], b.low[i]);
        to.high[i] = high, to.low[i] = low;
        size += fabs(entry * high);
    }
    return size;
}

/* Divides m sums by one number, and leaves them normalized. */
PDQ_SIMD void divide_pairs(int m, Pairs sums, double by, double by_low) {
    double inverse = 1 / by;
#pragma omp simd
    for (int i = 0; i < m; i++) {
        double high = sums.high[i], low = sums.low[i];
        normalize(&high, &low);
        double quotient = pdq_rounded_product(high, inverse);
        add_product(&high, &low, -quotient, 0, by, by_low);
        sums.high[i] = quotient, sums.low[i] = (high + low) * inverse;
    }
}

/* target[to[i]] -= (A b)[i], where A has m rows and k columns, `stride` apart. */
PDQ_SIMD void subtract_pairs(int m, int k, Pairs A, ptrdiff_t stride, Pairs b, const int *to,
                             Pairs target) {
    for (int first = 0; first < m; first += ROW_GROUP) {
        double high[ROW_GROUP] = {0}, low[ROW_GROUP] = {0};
        for (int p = 0; p < k; p++) {
            Pairs a = pairs_from(A, first + p * stride);
            double factor = -b.high[p], factor_low = -b.low[p];
#pragma omp simd
            for (int i = 0; i < ROW_GROUP; i++)
                add_product(&high[i], &low[i], a.high[i], a.low[i], factor, factor_low);
        }
        const int *place = to + first;
        if (first + ROW_GROUP <= m && place[ROW_GROUP - 1] - place[0] == ROW_GROUP - 1) {
            Pairs run = pairs_from(target, place[0]);
#pragma omp simd
            for (int i = 0; i < ROW_GROUP; i++)
                add_pair(&run.high[i], &run.low[i], high[i], low[i]);
        } else {
            for (int i = 0; i < ROW_GROUP && first + i < m; i++)
                add_pair(&target.high[place[i]], &target.low[place[i]], high[i], low[i]);
        }
    }
}

/* target[0] -= a . b, for m entries, and is left normalized. */
PDQ_SIMD void subtract_dot_of_pairs(int m, Pairs a, Pairs b, Pairs target) {
    double sum = *target.high, sum_low = *target.low;
    int k = 0;
    if (m >= 2 * ROW_GROUP) {
        double high[ROW_GROUP] = {0}, low[ROW_GROUP] = {0};
        for (; k + ROW_GROUP <= m; k += ROW_GROUP) {
#pragma omp simd
            for (int i = 0; i < ROW_GROUP; i++)
                add_product(&high[i], &low[i], a.high[k + i], a.low[k + i], b.high[k + i],
                            b.low[k + i]);
        }
        for (int i = 0; i < ROW_GROUP; i++) add_pair(&sum, &sum_low, -high[i], -low[i]);
    }
    for (; k < m; k++) add_product(&sum, &sum_low, -a.high[k], -a.low[k], b.high[k], b.low[k]);
    normalize(&sum, &sum_low);
    *target.high = sum, *target.low = sum_low;
}
#endif
