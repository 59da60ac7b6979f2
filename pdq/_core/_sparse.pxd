cdef struct Columns:
    const int* start
    const int* index
    const double* value


cdef class Csc:
    cdef readonly int rows, columns, nonzeros
    cdef readonly object start, index, value
    cdef Columns raw
    cdef Csc _transpose


cdef inline double column_dot(const Columns* matrix, int j, const double* x) noexcept nogil:
    cdef int p = matrix.start[j], end = matrix.start[j + 1]
    cdef double total = 0, second = 0, third = 0, fourth = 0
    # One sum would make each term of a long column wait for the last.
    if end - p >= 16:
        while p + 4 <= end:
            total += matrix.value[p] * x[matrix.index[p]]
            second += matrix.value[p + 1] * x[matrix.index[p + 1]]
            third += matrix.value[p + 2] * x[matrix.index[p + 2]]
            fourth += matrix.value[p + 3] * x[matrix.index[p + 3]]
            p += 4
        total = (total + second) + (third + fourth)
    while p < end:
        total += matrix.value[p] * x[matrix.index[p]]
        p += 1
    return total


cdef inline int first_from(const int* rows, int low, int high, int row) noexcept nogil:
    """The first place from `low` to `high` in the sorted `rows` that has `row` or a later one."""
    cdef int middle
    while low < high:
        middle = low + (high - low) // 2
        if rows[middle] < row:
            low = middle + 1
        else:
            high = middle
    return low
