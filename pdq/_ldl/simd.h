/* The loops that are too short for a BLAS call and too hot for baseline instructions.
 * Matrices are stored by columns, `stride` apart. */
#ifndef PDQ_SIMD_H
#define PDQ_SIMD_H
#include <stddef.h>
#include <stdlib.h>

/* Where the loader can choose by processor, each loop is compiled twice. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && __GNUC__ >= 12
#define PDQ_SIMD __attribute__((target_clones("arch=x86-64-v3", "default"), unused)) static
#else
#define PDQ_SIMD static inline
#endif

/* y -= A·x, for A of m rows and k columns. */
PDQ_SIMD void subtract_product(int m, int k, const double *__restrict a, ptrdiff_t stride,
                               const double *__restrict x, double *__restrict y) {
    for (; k >= 4; k -= 4, a += 4 * stride, x += 4)
        for (int i = 0; i < m; i++)
            y[i] -= (a[i] * x[0] + a[i + stride] * x[1]) +
                    (a[i + 2 * stride] * x[2] + a[i + 3 * stride] * x[3]);
    if (k >= 2) {
        for (int i = 0; i < m; i++) y[i] -= a[i] * x[0] + a[i + stride] * x[1];
        k -= 2, a += 2 * stride, x += 2;
    }
    if (k)
        for (int i = 0; i < m; i++) y[i] -= a[i] * x[0];
}

/* y -= Aᵀ·x. */
PDQ_SIMD void subtract_transposed_product(int m, int k, const double *__restrict a,
                                          ptrdiff_t stride, const double *__restrict x,
                                          double *__restrict y) {
    for (; k >= 4; k -= 4, a += 4 * stride, y += 4) {
        double first = 0, second = 0, third = 0, fourth = 0;
#pragma omp simd reduction(+ : first, second, third, fourth)
        for (int i = 0; i < m; i++) {
            first += a[i] * x[i];
            second += a[i + stride] * x[i];
            third += a[i + 2 * stride] * x[i];
            fourth += a[i + 3 * stride] * x[i];
        }
        y[0] -= first, y[1] -= second, y[2] -= third, y[3] -= fourth;
    }
    for (; k > 0; k--, a += stride, y++) {
        double total = 0;
#pragma omp simd reduction(+ : total)
        for (int i = 0; i < m; i++) total += a[i] * x[i];
        *y -= total;
    }
}

/* y[to[i]] += x[i], where `to` is consecutive from each `start` to the next. */
PDQ_SIMD void add_runs(int runs, const int *start, const int *to, const double *__restrict x,
                       double *__restrict y) {
    for (int run = 0; run < runs; run++) {
        ptrdiff_t shift = to[start[run]] - start[run];
        for (ptrdiff_t i = start[run]; i < start[run + 1]; i++) y[i + shift] += x[i];
    }
}

/* y *= factor. */
PDQ_SIMD void scale_vector(int m, double factor, double *__restrict y) {
    for (int i = 0; i < m; i++) y[i] *= factor;
}

/* B = A·diag(d), for A of m rows and k columns; B's columns are m apart. */
PDQ_SIMD void scale_columns(int m, int k, const double *__restrict a, ptrdiff_t stride,
                            const double *__restrict d, double *__restrict b) {
    for (int j = 0; j < k; j++, a += stride, b += m)
        for (int i = 0; i < m; i++) b[i] = a[i] * d[j];
}
#endif
