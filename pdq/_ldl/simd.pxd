ctypedef fused real:
    double
    float


cdef extern from "pdq/_ldl/simd.h" nogil:
    ctypedef struct PivotRule:
        double shift
        double noise
        double replacement
        double least
        int replaced

    double safe_pivot(PivotRule* rule, double pivot, double sign, double size)

    # C chooses each of these by the precision of its first matrix, and checks the arguments.
    void scatter_product(int m, int n, int k, ...)
    void eliminate_front(int m, int k, ...)
    void solve_rows(int m, int k, ...)
    void scale_columns(int m, int k, ...)
    void subtract_product(int m, int k, ...)
    void subtract_transposed_product(int m, int k, ...)
    void forward_panel(int m, int k, ...)
    void backward_panel(int m, int k, ...)
