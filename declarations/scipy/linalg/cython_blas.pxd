# The routines of SciPy's BLAS that the kernels call. With these declarations pip need not install
# SciPy a second time, just for the build. Add a routine here before you use it.
#
# Cython compares each signature with the installed SciPy's on import, and raises if they differ.
# The names `d` and `s` are part of those signatures.

ctypedef double d
ctypedef float s

cdef void daxpy(int* n, d* alpha, d* x, int* x_step, d* y, int* y_step) noexcept nogil
cdef void dcopy(int* n, d* x, int* x_step, d* y, int* y_step) noexcept nogil
cdef void dscal(int* n, d* alpha, d* x, int* x_step) noexcept nogil
cdef void dswap(int* n, d* x, int* x_step, d* y, int* y_step) noexcept nogil
cdef int idamax(int* n, d* x, int* x_step) noexcept nogil

cdef void dgemm(
    char* transpose_a, char* transpose_b, int* m, int* n, int* k,
    d* alpha, d* a, int* a_stride, d* b, int* b_stride, d* beta, d* c, int* c_stride,
) noexcept nogil

cdef void dtrsm(
    char* side, char* triangle, char* transpose_a, char* unit_diagonal, int* m, int* n,
    d* alpha, d* a, int* a_stride, d* b, int* b_stride,
) noexcept nogil

cdef void sgemm(
    char* transpose_a, char* transpose_b, int* m, int* n, int* k,
    s* alpha, s* a, int* a_stride, s* b, int* b_stride, s* beta, s* c, int* c_stride,
) noexcept nogil

cdef void dsyrk(
    char* triangle, char* transpose, int* n, int* k,
    d* alpha, d* a, int* a_stride, d* beta, d* c, int* c_stride,
) noexcept nogil
