"""Dense work on a panel: products that update it, and its own elimination. Large ones use BLAS."""

from libc.math cimport fabs
from scipy.linalg.cython_blas cimport dgemm, sgemm

from pdq._ldl.simd cimport safe_pivot, scale_columns, scatter_product, solve_rows

cdef enum:
    # A call to BLAS repays copying its operands from these sizes on.
    LEAST_DEPTH = 32
    LEAST_COLUMNS = 12
    LEAST_PRODUCTS = 20000
    # A triangle is updated in steps of this many columns.
    STAIR = 64
    # A block this narrow is eliminated without matrix products.
    LEAF_WIDTH = 32


cdef void subtract_update(
    int m, int n, int k, const real* A, int a_stride, const real* B, int b_stride, const int* rows,
    const int* columns, real* C, int c_stride, Workspace* space,
) noexcept nogil:
    """C[rows, columns] −= A·Bᵀ. If the two lists are one, only the lower triangle is needed."""
    cdef int j = 0, top = 0
    if k < LEAST_DEPTH or n < LEAST_COLUMNS or <double> m * n * k < LEAST_PRODUCTS:
        scatter_product(
            m, n, k, A, a_stride, B, b_stride, <real*> NULL, 0, rows, columns, C, c_stride
        )
        return
    if rows == columns and n >= 2 * STAIR:
        top = n
        while j < n:
            _subtract_by_blas(
                n - j, min(<int> STAIR, n - j), k, A + j, a_stride, B + j, b_stride, rows + j,
                columns + j, C, c_stride, <real*> space.product,
            )
            j += STAIR
    if top < m:
        _subtract_by_blas(
            m - top, n, k, A + top, a_stride, B, b_stride, rows + top, columns, C, c_stride,
            <real*> space.product,
        )


cdef void _subtract_by_blas(
    int m, int n, int k, const real* A, int a_stride, const real* B, int b_stride, const int* rows,
    const int* columns, real* C, int c_stride, real* product,
) noexcept nogil:
    cdef int part, done = 0
    if rows[m - 1] - rows[0] == m - 1 and columns[n - 1] - columns[0] == n - 1:
        C += rows[0] + <Py_ssize_t> columns[0] * c_stride
        _multiply(m, n, k, A, a_stride, B, b_stride, <real> 1, C, c_stride)
        return
    while done < m:
        part = m - done if m - done <= ROWS_PER_PRODUCT else ROWS_PER_PRODUCT - 32
        _multiply(part, n, k, A + done, a_stride, B, b_stride, <real> 0, product, part)
        scatter_product(part, n, 0, A, 0, B, 0, product, part, rows + done, columns, C, c_stride)
        done += part


cdef inline void _multiply(
    int m, int n, int k, const real* A, int a_stride, const real* B, int b_stride, real keep,
    real* C, int c_stride,
) noexcept nogil:
    """C = keep·C − A·Bᵀ."""
    cdef real minus_one = -1
    if real is double:
        dgemm(
            "N", "T", &m, &n, &k, &minus_one, <double*> A, &a_stride, <double*> B, &b_stride,
            &keep, C, &c_stride,
        )
    else:
        sgemm(
            "N", "T", &m, &n, &k, &minus_one, <float*> A, &a_stride, <float*> B, &b_stride,
            &keep, C, &c_stride,
        )


cdef void finish_rows(
    real* L, const Block* block, int begin, int end, int top, int bottom, Workspace* space
) noexcept nogil:
    """Eliminate the columns from `begin` to `end` in these rows, by halves.

    Either the rows include the diagonal block, or that is finished already.
    """
    cdef int height = block.height, middle, first
    cdef real* D = <real*> block.D
    cdef real* scaled = <real*> space.scaled
    if end - begin <= LEAF_WIDTH:
        if top < end:
            _factor_triangle(L, block, begin, end, space)
        top = max(top, end)
        if top < bottom:
            _copy_triangle(L + begin * (height + 1), height, end - begin, D + begin, scaled)
            solve_rows(bottom - top, end - begin, L + begin * height + top, height, scaled)
        return
    middle = begin + (end - begin + 16) // 32 * 16
    finish_rows(L, block, begin, middle, top, bottom, space)
    first = max(top, middle)
    cdef const real* left = L + begin * height
    scale_columns(end - middle, middle - begin, left + middle, height, D + begin, scaled)
    subtract_update(
        bottom - first, end - middle, middle - begin, left + first, height, scaled, end - middle,
        space.identity + first, space.identity + middle, L, height, space,
    )
    finish_rows(L, block, middle, end, top, bottom, space)


cdef inline void _copy_triangle(
    const real* L, int height, int width, const real* D, real* copy
) noexcept nogil:
    """D·Lᵀ, as `solve_rows` takes it."""
    cdef int j, p
    for j in range(width):
        for p in range(j):
            copy[p + j * width] = L[j + p * height] * D[p]
        copy[j + j * width] = L[j + j * height]


cdef inline void _factor_triangle(
    real* L, const Block* block, int begin, int end, Workspace* space
) noexcept nogil:
    cdef int i, j, p, height = block.height
    cdef real* D = <real*> block.D
    cdef real* column
    cdef real weight
    cdef double size
    for j in range(begin, end):
        column, size = L + j * height, block.size[j]
        for p in range(begin, j):
            weight = L[j + p * height] * D[p]
            for i in range(j, end):
                column[i] -= L[i + p * height] * weight
        for p in range(j if block.is_indefinite else 0):
            size += fabs(D[p]) * L[j + p * height] * L[j + p * height]
        D[j] = <real> safe_pivot(&space.rule, column[j], block.sign[j], size)
        weight = column[j] = 1 / D[j]
        for i in range(j + 1, end):
            column[i] *= weight
