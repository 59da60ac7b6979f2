/* What rounding took from the product a * b. That is itself a double, so the answer is exact. */
#ifndef PDQ_PRODUCT_ERROR_H
#define PDQ_PRODUCT_ERROR_H
#include <math.h>

#if defined(__MINGW32__) && !defined(__FP_FAST_FMA)

/* MinGW's own fma rounds more than once. Halves of 26 bits multiply exactly (Dekker, 1971). */
static inline double pdq_upper_half(double x) {
    double spread = 134217729.0 * x;
    return spread - (spread - x);
}

static inline double pdq_rounded_product(double a, double b) { return a * b; }

static inline double pdq_product_error(double a, double b, double product) {
    /* Spreading a huge factor would overflow. */
    double shift = fabs(a) > 1e290 ? 0x1p-60 : fabs(b) > 1e290 ? 0x1p60 : 1.0;
    a *= shift;
    b /= shift;
    double a_high = pdq_upper_half(a), a_low = a - a_high;
    double b_high = pdq_upper_half(b), b_low = b - b_high;
    return a_high * b_high - product + a_high * b_low + a_low * b_high + a_low * b_low;
}

#else

/* A compiler may fuse a * b into a later sum, which would then have another error. */
static inline double pdq_rounded_product(double a, double b) { return fma(a, b, 0.0); }

static inline double pdq_product_error(double a, double b, double product) {
    return fma(a, b, -product);
}

#endif
#endif
