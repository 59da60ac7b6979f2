from pdq._ldl.simd cimport PivotRule, real

cdef enum:
    ROWS_PER_PRODUCT = 512  # keeps a product in cache until it has been scattered

# One thread's room to work in.
cdef struct Workspace:
    int* local_row  # of each row of the matrix, in the target panel
    int* target_row  # of each row of the current source
    int* target_column
    const int* identity
    void* scaled  # rows of a source, times D
    void* product
    void* stack  # its middle
    PivotRule rule

# What the elimination of a panel needs beside its values.
cdef struct Block:
    void* D
    const double* sign
    double* size  # of what has been summed into each pivot
    int height
    bint is_indefinite


cdef void subtract_update(
    int m, int n, int k, const real* A, int a_stride, const real* B, int b_stride, const int* rows,
    const int* columns, real* C, int c_stride, Workspace* space,
) noexcept nogil

cdef void finish_rows(
    real* L, const Block* block, int begin, int end, int top, int bottom, Workspace* space
) noexcept nogil
