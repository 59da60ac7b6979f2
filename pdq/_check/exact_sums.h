/* The check's hottest loop. Compiled for a processor that has fma, it calls no library for it. */
#ifndef PDQ_EXACT_SUMS_H
#define PDQ_EXACT_SUMS_H
#include "pdq/_core/product_error.h"
#include "pdq/_runtime/lanes.h"

/* Adds A * (x + tail) to high + low, and |A| * |x| to magnitude. `tail` may be NULL. */
PDQ_SIMD void add_exact_products(int rows, int columns, const int *start, const int *index,
                                 const double *value, const double *x, const double *tail,
                                 double *high, double *low, double *magnitude) {
    for (int j = 0; j < columns; j++) {
        double factor = x[j], rest = tail ? tail[j] : 0;
        for (int p = start[j], end = factor != 0 ? start[j + 1] : 0; p < end; p++) {
            int i = index[p];
            /* Fused into the sum, the product would not be the one whose error is taken. */
            volatile double stored = value[p] * factor;
            double term = stored, sum = high[i] + term, taken = sum - high[i];
            double lost = (high[i] - (sum - taken)) + (term - taken);
            low[i] += lost + (pdq_product_error(value[p], factor, term) + value[p] * rest);
            high[i] = sum;
            magnitude[i] += fabs(term);
        }
    }
    for (int i = 0; i < rows; i++) {
        double sum = high[i] + low[i], taken = sum - high[i];
        low[i] = (high[i] - (sum - taken)) + (low[i] - taken);
        high[i] = sum;
    }
}
#endif
