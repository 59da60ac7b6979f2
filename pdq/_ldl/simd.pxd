cdef extern from "pdq/_ldl/simd.h" nogil:
    void subtract_product(
        int m, int k, const double* a, Py_ssize_t stride, const double* x, double* y
    )
    void subtract_transposed_product(
        int m, int k, const double* a, Py_ssize_t stride, const double* x, double* y
    )
    void add_runs(int runs, const int* start, const int* to, const double* x, double* y)
    void scale_vector(int m, double factor, double* y)
    void scale_columns(
        int m, int k, const double* a, Py_ssize_t stride, const double* d, double* b
    )
