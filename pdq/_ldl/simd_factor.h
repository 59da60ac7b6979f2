/* The loops of the factorization, for one type `real`. They take rows four at a time, so they read
 * up to three entries past the end of a column. */

DEFINE_LANES(NAMED(Four), real, 4);
DEFINE_LANES(NAMED(Register), real, 32 / sizeof(real));

#ifndef ADD_GROUP
#define LANES (32 / (int)sizeof(real))
/* column[to[i]] += v[i] for i below `count`, or for four consecutive places if that is 0. */
#define ADD_GROUP(column, v)                        \
    do {                                            \
        real *at = column;                          \
        if (count == 0) {                           \
            NAMED(Four) old;                        \
            LOAD(old, at + to[0]);                  \
            ADD(old, v);                            \
            STORE(at + to[0], old);                 \
        } else {                                    \
            at[to[0]] += (v)[0];                    \
            if (count > 1) at[to[1]] += (v)[1];     \
            if (count > 2) at[to[2]] += (v)[2];     \
            if (count > 3) at[to[3]] += (v)[3];     \
        }                                           \
    } while (0)
#define UNROLLED(index, count) _Pragma("GCC unroll 8") for (int index = 0; index < (count); index++)
#endif

/* One group of rows of `scatter_product`, for a constant k whose columns of A stay in registers. */
PDQ_INLINE void NAMED(scatter_narrow)(const int k, int n, const real *a, ptrdiff_t a_stride,
                                      const real *b, ptrdiff_t b_stride, const real *e,
                                      ptrdiff_t e_stride, const ptrdiff_t *to, const int count,
                                      const int *columns, real *c, ptrdiff_t c_stride) {
    NAMED(Four) held[4], sum;
    UNROLLED(p, k) LOAD(held[p], a + p * a_stride);
    for (int j = 0; j < n; j++) {
        LOAD(sum, e + j * e_stride);
        UNROLLED(p, k) SUBTRACT_MULTIPLE(sum, held[p], b[j + p * b_stride]);
        ADD_GROUP(c + columns[j] * c_stride, sum);
    }
}

/* The same for any k, and a constant n whose sums stay in registers. */
PDQ_INLINE void NAMED(scatter_wide)(int k, const int n, const real *a, ptrdiff_t a_stride,
                                    const real *b, ptrdiff_t b_stride, const real *e,
                                    ptrdiff_t e_stride, const ptrdiff_t *to, const int count,
                                    const int *columns, real *c, ptrdiff_t c_stride) {
    NAMED(Four) sums[8], held;
    UNROLLED(j, n) LOAD(sums[j], e + j * e_stride);
    for (int p = 0; p < k; p++, a += a_stride, b += b_stride) {
        LOAD(held, a);
        UNROLLED(j, n) SUBTRACT_MULTIPLE(sums[j], held, b[j]);
    }
    UNROLLED(j, n) ADD_GROUP(c + columns[j] * c_stride, sums[j]);
}

PDQ_INLINE void NAMED(scatter_group)(int k, int n, const real *a, ptrdiff_t a_stride, const real *b,
                                     ptrdiff_t b_stride, const real *e, ptrdiff_t e_stride,
                                     const ptrdiff_t *to, const int count, const int *columns,
                                     real *c, ptrdiff_t c_stride) {
#define FROM(j) a, a_stride, b + j, b_stride, e + j * e_stride, e_stride, to, count, columns + j, \
                c, c_stride
    int j = 0;
    if (k > 4) {
        for (; j + 8 <= n; j += 8) NAMED(scatter_wide)(k, 8, FROM(j));
        if (n & 4) NAMED(scatter_wide)(k, 4, FROM(j)), j += 4;
        if (n & 2) NAMED(scatter_wide)(k, 2, FROM(j)), j += 2;
        if (n & 1) NAMED(scatter_wide)(k, 1, FROM(j));
    } else if (k == 1) NAMED(scatter_narrow)(1, n, FROM(0));
    else if (k == 2) NAMED(scatter_narrow)(2, n, FROM(0));
    else if (k == 3) NAMED(scatter_narrow)(3, n, FROM(0));
    else if (k == 4) NAMED(scatter_narrow)(4, n, FROM(0));
    else NAMED(scatter_narrow)(0, n, FROM(0));
#undef FROM
}

/* Two registers' worth of rows whose places are consecutive, for a constant n. */
PDQ_INLINE void NAMED(add_block)(int k, const int n, const real *a, ptrdiff_t a_stride,
                                 const real *b, ptrdiff_t b_stride, const real *e,
                                 ptrdiff_t e_stride, const int *columns, real *c,
                                 ptrdiff_t c_stride) {
    NAMED(Register) sums[6][2], held[2];
    UNROLLED(j, n) UNROLLED(r, 2) LOAD(sums[j][r], e + j * e_stride + r * LANES);
    for (int p = 0; p < k; p++, a += a_stride, b += b_stride) {
        UNROLLED(r, 2) LOAD(held[r], a + r * LANES);
        UNROLLED(j, n) UNROLLED(r, 2) SUBTRACT_MULTIPLE(sums[j][r], held[r], b[j]);
    }
    UNROLLED(j, n) UNROLLED(r, 2) {
        real *at = c + columns[j] * c_stride + r * LANES;
        LOAD(held[r], at);
        ADD(held[r], sums[j][r]);
        STORE(at, held[r]);
    }
}

PDQ_INLINE void NAMED(add_rows)(int k, int n, const real *a, ptrdiff_t a_stride, const real *b,
                                ptrdiff_t b_stride, const real *e, ptrdiff_t e_stride,
                                const int *columns, real *c, ptrdiff_t c_stride) {
#define FROM(j) a, a_stride, b + j, b_stride, e + j * e_stride, e_stride, columns + j, c, c_stride
    int j = 0;
    for (; j + 6 <= n; j += 6) NAMED(add_block)(k, 6, FROM(j));
    if (n - j >= 4) NAMED(add_block)(k, 4, FROM(j)), j += 4;
    if (n - j >= 2) NAMED(add_block)(k, 2, FROM(j)), j += 2;
    if (n - j >= 1) NAMED(add_block)(k, 1, FROM(j));
#undef FROM
}

/* C[rows, columns] += E − A·Bᵀ, for A of m × k and B of n × k, `rows` ascending. E may be NULL.
 * If `rows` and `columns` are one list, then most of the upper triangle is left out. */
PDQ_SIMD void NAMED(scatter_product)(int m, int n, int k, const real *a, ptrdiff_t a_stride,
                                     const real *b, ptrdiff_t b_stride, const real *e,
                                     ptrdiff_t e_stride, const int *rows, const int *columns,
                                     real *c, ptrdiff_t c_stride) {
    enum { STRIP = 48 }; /* columns whose lines of C and E stay in cache from group to group */
    static const real zeros[2 * LANES] = {0};
    int is_triangular = rows == columns;
    if (!e) e_stride = 0;
    for (int j = 0; j < n; j += STRIP)
        for (int count, i = is_triangular ? j : 0; i < m; i += count) {
            int end = j + STRIP < n ? j + STRIP : n;
            const real *added = e ? e + i + j * e_stride : zeros;
            count = 2 * LANES;
            if (k > 3 && i + count <= m && rows[i + count - 1] - rows[i] == count - 1) {
                if (is_triangular && i + count < end) end = i + count;
                NAMED(add_rows)(k, end - j, a + i, a_stride, b + j, b_stride, added, e_stride,
                                columns + j, c + rows[i], c_stride);
                continue;
            }
            count = m - i < 4 ? m - i : 4;
            ptrdiff_t to[4] = {rows[i], rows[i + (count > 1)], rows[i + 2 * (count > 2)],
                               rows[i + count - 1]};
            if (is_triangular && i + 4 < end) end = i + 4;
#define GROUP(count) NAMED(scatter_group)(k, end - j, a + i, a_stride, b + j, b_stride, added, \
                                          e_stride, to, count, columns + j, c, c_stride)
            if (count < 4) GROUP(count);
            else if (to[3] - to[0] == 3) GROUP(0);
            else GROUP(4);
#undef GROUP
        }
}

/* y -= A·x, for a constant number of groups of four rows. */
PDQ_INLINE void NAMED(update_column)(const int groups, int k, const real *a, ptrdiff_t a_stride,
                                     const real *x, ptrdiff_t x_stride, real *y) {
    NAMED(Four) sums[4], held;
    UNROLLED(g, groups) LOAD(sums[g], y + 4 * g);
    for (int p = 0; p < k; p++, a += a_stride, x += x_stride) UNROLLED(g, groups) {
        LOAD(held, a + 4 * g);
        SUBTRACT_MULTIPLE(sums[g], held, *x);
    }
    UNROLLED(g, groups) STORE(y + 4 * g, sums[g]);
}

/* Eliminate the first k columns of a front F of order m, whose stride is a multiple of four.
 *
 * They become L·D. L gets their multipliers, m apart, with 1/D on its diagonal and anything above;
 * three more entries are overwritten. `sizes` holds the sizes of the matrix's own diagonal entries,
 * and becomes D. `growth`, unless NULL, sums the sizes of what each row's diagonal has lost. */
PDQ_SIMD void NAMED(eliminate_front)(int m, int k, real *f, ptrdiff_t stride, real *l, real *sizes,
                                    const double *signs, real *growth, PivotRule *rule) {
    NAMED(Four) sum, other, held;
    for (int j = 0; j < k; j++) {
        real *column = f + j * stride;
        int top = j & ~3, i = top;
        if (j) {
            for (; i + 12 < m; i += 16)
                NAMED(update_column)(4, j, l + i, m, f + j, stride, column + i);
            if (i + 4 < m) NAMED(update_column)(2, j, l + i, m, f + j, stride, column + i), i += 8;
            if (i < m) NAMED(update_column)(1, j, l + i, m, f + j, stride, column + i);
        }
        double size = growth ? (double)sizes[j] + growth[j] : sizes[j];
        real pivot = sizes[j] = (real)safe_pivot(rule, column[j], signs[j], size);
        real inverse = 1 / pivot, opposite = (real)-signs[j];
        for (i = top; i < m; i += 4) {
            LOAD(held, column + i);
            SCALE(held, inverse);
            STORE(l + j * m + i, held);
            if (growth) {
                LOAD(other, column + i);
                MULTIPLY(other, held);
                LOAD(sum, growth + i);
                SUBTRACT_MULTIPLE(sum, other, opposite);
                STORE(growth + i, sum);
            }
        }
        l[j * m + j] = inverse;
    }
}

/* A constant number of registers' worth of the rows of `solve_rows`. */
PDQ_INLINE void NAMED(solve_registers)(const int count, int k, real *x, ptrdiff_t stride,
                                       const real *t) {
    NAMED(Register) sums[8], held;
    for (int j = 0; j < k; j++, t += k) {
        UNROLLED(r, count) LOAD(sums[r], x + j * stride + r * LANES);
        for (int p = 0; p < j; p++) UNROLLED(r, count) {
            LOAD(held, x + p * stride + r * LANES);
            SUBTRACT_MULTIPLE(sums[r], held, t[p]);
        }
        UNROLLED(r, count) {
            SCALE(sums[r], t[j]);
            STORE(x + j * stride + r * LANES, sums[r]);
        }
    }
}

/* X = X·U⁻¹, for X of m × k. Column j of `t`, k long, is U's, with 1/U[j, j] on the diagonal. */
PDQ_SIMD void NAMED(solve_rows)(int m, int k, real *x, ptrdiff_t stride, const real *t) {
    int i = 0;
    for (; i + 8 * LANES <= m; i += 8 * LANES) NAMED(solve_registers)(8, k, x + i, stride, t);
    if (m & 4 * LANES) NAMED(solve_registers)(4, k, x + i, stride, t), i += 4 * LANES;
    if (m & 2 * LANES) NAMED(solve_registers)(2, k, x + i, stride, t), i += 2 * LANES;
    if (m & LANES) NAMED(solve_registers)(1, k, x + i, stride, t), i += LANES;
    for (; i < m; i++)
        for (int j = 0; j < k; j++) {
            real sum = x[i + j * stride];
            for (int p = 0; p < j; p++) sum -= x[i + p * stride] * t[p + j * k];
            x[i + j * stride] = sum * t[j + j * k];
        }
}

/* B = A·diag(d), for A of m rows and k columns; B's columns are m apart. */
PDQ_SIMD void NAMED(scale_columns)(int m, int k, const real *__restrict a, ptrdiff_t stride,
                                   const real *__restrict d, real *__restrict b) {
    for (int j = 0; j < k; j++, a += stride, b += m)
        for (int i = 0; i < m; i++) b[i] = a[i] * d[j];
}
