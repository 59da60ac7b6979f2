/* The loops of the solves, for a factor of one type `real`. Vectors are always in double. */

#ifndef PDQ_DOUBLES
#define PDQ_DOUBLES
DEFINE_LANES(Doubles, double, 4);
#define WIDEN(v, p) UNROLLED(lane, 4) (v)[lane] = (p)[lane]
#define LANE_SUM(v) (((v)[0] + (v)[2]) + ((v)[1] + (v)[3]))
#endif

/* y -= A·x, for A of m rows and k columns. */
PDQ_SIMD void NAMED(subtract_product)(int m, int k, const real *__restrict a, ptrdiff_t stride,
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
PDQ_SIMD void NAMED(subtract_transposed_product)(int m, int k, const real *__restrict a,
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

/* A panel has m rows and k columns, with 1/D on its diagonal. `own` is its part of x, and its other
 * rows are at `below` in x. The narrow ones, of a constant k, need no copy of those rows. */

PDQ_INLINE void NAMED(forward_narrow)(int m, const int k, const real *l, double *own,
                                      const int *below, double *x) {
    double known[4];
    UNROLLED(j, k) {
        known[j] = own[j];
        UNROLLED(p, j) known[j] -= l[j + p * m] * known[p];
        own[j] = known[j] * l[j + j * m];
    }
    for (int i = k; i < m; i++) {
        double sum = l[i] * known[0];
        UNROLLED(p, k - 1) sum += l[i + (p + 1) * m] * known[p + 1];
        x[below[i - k]] -= sum;
    }
}

PDQ_INLINE void NAMED(backward_narrow)(int m, const int k, const real *l, double *own,
                                       const int *below, const double *x) {
    double sums[4];
    UNROLLED(j, k) sums[j] = own[j];
    for (int i = k; i < m; i++) {
        double known = x[below[i - k]];
        UNROLLED(j, k) sums[j] -= l[i + j * m] * known;
    }
    UNROLLED(back, k) {
        int j = k - 1 - back;
        own[j] = sums[j];
        UNROLLED(p, j) sums[p] -= l[j + p * m] * sums[j];
    }
}

/* Up to four columns, a constant k, of a panel that has been gathered into y. */

PDQ_INLINE void NAMED(forward_strip)(int m, const int k, const real *l, ptrdiff_t stride,
                                     double *y) {
    double known[4];
    Doubles sum, held = {0};
    int i = k;
    UNROLLED(j, k) {
        known[j] = y[j];
        UNROLLED(p, j) known[j] -= l[j + p * stride] * known[p];
        y[j] = known[j] * l[j + j * stride];
    }
    for (; i < m; i += 4) {
        LOAD(sum, y + i);
        UNROLLED(p, k) {
            WIDEN(held, l + i + p * stride);
            SUBTRACT_MULTIPLE(sum, held, known[p]);
        }
        STORE(y + i, sum);
    }
}

PDQ_INLINE void NAMED(backward_strip)(int m, const int k, const real *l, ptrdiff_t stride,
                                      double *y) {
    Doubles sums[4] = {{0}}, known, held = {0};
    double totals[4];
    int i = m - 4;
    for (; i >= k; i -= 4) {
        LOAD(known, y + i);
        UNROLLED(j, k) {
            WIDEN(held, l + i + j * stride);
            SUBTRACT_PRODUCT(sums[j], held, known);
        }
    }
    UNROLLED(j, k) totals[j] = y[j] + LANE_SUM(sums[j]);
    for (i += 3; i >= k; i--) UNROLLED(j, k) totals[j] -= l[i + j * stride] * y[i];
    UNROLLED(back, k) {
        int j = k - 1 - back;
        y[j] = totals[j];
        UNROLLED(p, j) totals[p] -= l[j + p * stride] * totals[j];
    }
}

#define BY_WIDTH(k, function, m, ...)                     \
    do {                                                  \
        if (k == 1) NAMED(function)(m, 1, __VA_ARGS__);   \
        else if (k == 2) NAMED(function)(m, 2, __VA_ARGS__); \
        else if (k == 3) NAMED(function)(m, 3, __VA_ARGS__); \
        else if (k == 4) NAMED(function)(m, 4, __VA_ARGS__); \
    } while (0)

/* Solve with the first m rows of a panel of L, and then with D. y is room for m + 3 numbers. */
PDQ_SIMD void NAMED(forward_panel)(int m, int k, const real *l, ptrdiff_t stride, double *own,
                                   const int *below, double *x, double *y) {
    if (k <= 4 && m == stride) {
        BY_WIDTH(k, forward_narrow, m, l, own, below, x);
        return;
    }
    int j = 0;
    for (int i = 0; i < k; i++) y[i] = own[i];
    for (int i = k; i < m; i++) y[i] = x[below[i - k]];
    for (; j + 4 < k; j += 4) NAMED(forward_strip)(m - j, 4, l + j + j * stride, stride, y + j);
    BY_WIDTH(k - j, forward_strip, m - j, l + j + j * stride, stride, y + j);
    for (int i = 0; i < k; i++) own[i] = y[i];
    for (int i = k; i < m; i++) x[below[i - k]] = y[i];
}

/* Solve with their transpose. */
PDQ_SIMD void NAMED(backward_panel)(int m, int k, const real *l, ptrdiff_t stride, double *own,
                                    const int *below, const double *x, double *y) {
    if (k <= 4 && m == stride) {
        BY_WIDTH(k, backward_narrow, m, l, own, below, x);
        return;
    }
    int j = (k - 1) & ~3;
    for (int i = 0; i < k; i++) y[i] = own[i];
    for (int i = k; i < m; i++) y[i] = x[below[i - k]];
    BY_WIDTH(k - j, backward_strip, m - j, l + j + j * stride, stride, y + j);
    for (j -= 4; j >= 0; j -= 4) NAMED(backward_strip)(m - j, 4, l + j + j * stride, stride, y + j);
    for (int i = 0; i < k; i++) own[i] = y[i];
}
#undef BY_WIDTH
