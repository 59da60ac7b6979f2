"""The passes over A that find linking sums, and that put them in."""

import numpy as np

from libc.stdint cimport uint64_t

from pdq._core._sparse cimport Columns, Csc

cdef enum:
    NONE = -1

cdef uint64_t ODD = 0x9E3779B97F4A7C15


def inherited_parts(Csc A, const int[::1] row_node, const int[::1] col_node, const int[::1] links):
    """Column i has row i's entries in those of the columns `links` that belong to other nodes."""
    start = np.zeros(A.rows + 2, np.int32)
    cdef int[::1] cursor = start
    cdef Columns M = A.raw
    cdef int i, j, k, p
    with nogil:
        for k in range(links.shape[0]):
            j = links[k]
            for p in range(M.start[j], M.start[j + 1]):
                cursor[M.index[p] + 2] += row_node[M.index[p]] != col_node[j]
        for i in range(A.rows):
            cursor[i + 2] += cursor[i + 1]
    index, value = np.empty(cursor[A.rows + 1], np.int32), np.empty(cursor[A.rows + 1])
    cdef int[::1] new_index = index
    cdef double[::1] new_value = value
    with nogil:
        for k in range(links.shape[0]):
            j = links[k]
            for p in range(M.start[j], M.start[j + 1]):
                if row_node[M.index[p]] != col_node[j]:
                    i = M.index[p] + 1
                    new_index[cursor[i]], new_value[cursor[i]] = j, M.value[p]
                    cursor[i] += 1
    return Csc(A.columns, start[:A.rows + 1], index, value)


def first_equals(Csc parts, const int[::1] columns):
    """For each of these columns, the place among them of the first with the same entries."""
    firsts = np.empty(columns.shape[0], np.int32)
    cdef Py_ssize_t slot, slots = 2 << int(columns.shape[0]).bit_length()
    cdef int[::1] first = firsts, table = np.full(slots, NONE, np.int32)
    cdef int k
    with nogil:
        for k in range(columns.shape[0]):
            slot = (_digest(&parts.raw, columns[k]) >> 20) & (slots - 1)
            while table[slot] != NONE and not _equal(&parts.raw, columns[table[slot]], columns[k]):
                slot = (slot + 1) & (slots - 1)
            if table[slot] == NONE:
                table[slot] = k
            first[k] = table[slot]
    return firsts


def without_parts(
    Csc A, const int[::1] row_node, const int[::1] col_node, const int[::1] sum_of_row,
    Csc definitions,
):
    """A, less the inherited part of each row with a `sum_of_row` ≥ 0, above `definitions`."""
    cdef Py_ssize_t most = <Py_ssize_t> A.nonzeros + definitions.nonzeros
    start = np.zeros(A.columns + 1, np.int32)
    index, value = np.empty(most, np.int32), np.empty(most)
    cdef int[::1] new_start = start, new_index = index
    cdef double[::1] new_value = value
    cdef Columns M = A.raw, D = definitions.raw
    cdef int i, j, p, count = 0
    with nogil:
        for j in range(A.columns):
            for p in range(M.start[j], M.start[j + 1]):
                i = M.index[p]
                if sum_of_row[i] < 0 or row_node[i] == col_node[j]:
                    new_index[count], new_value[count] = i, M.value[p]
                    count += 1
            for p in range(D.start[j], D.start[j + 1]):
                new_index[count], new_value[count] = A.rows + D.index[p], D.value[p]
                count += 1
            new_start[j + 1] = count
    return Csc(A.rows + definitions.rows, start, index[:count], value[:count])


cdef inline uint64_t _digest(const Columns* M, int j) noexcept nogil:
    cdef const uint64_t* bits = <const uint64_t*> M.value
    cdef uint64_t total = 0
    cdef int p
    for p in range(M.start[j], M.start[j + 1]):
        total = (total + M.index[p]) * ODD + bits[p]
        total = (total ^ (total >> 32)) * ODD
    return total


cdef inline bint _equal(const Columns* M, int one, int other) noexcept nogil:
    cdef int p = M.start[one], q = M.start[other], k, length = M.start[one + 1] - p
    if M.start[other + 1] - q != length:
        return False
    for k in range(length):
        if M.index[p + k] != M.index[q + k] or M.value[p + k] != M.value[q + k]:
            return False
    return True
