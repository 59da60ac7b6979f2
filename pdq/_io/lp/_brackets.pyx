"""Collects the products in an objective's brackets, `[ x ^ 2 + 4 x * y ] / 2`, token by token."""

import numpy as np

from pdq._io.text import Fault, limits, quoted
from pdq._io.text.growth import grown

cimport cython
from libc.math cimport isinf

from pdq._io.lp._tokens cimport CLOSING, NAME, NUMBER, POWER, SIGN, SLASH, TIMES
from pdq._io.text._span cimport to_bytes

PRODUCT = np.dtype([("value", np.float64), ("first", np.int32), ("second", np.int32)])

EXPECTED = {
    TERM: "a square or a product in the brackets",
    FIRST_NAME: "a name after the coefficient in the brackets",
    OPERATOR: "^ 2 or * after a name in the brackets",
    EXPONENT: "the exponent 2",
    SECOND_NAME: "a name after *",
    NEXT_TERM: "+, - or ] after a product",
    DIVISION: "/ 2 after the brackets",
    DIVISOR: "/ 2 after the brackets",
}


@cython.final
cdef class Brackets:
    def __init__(self):
        self.product, self.most = np.empty(1, PRODUCT), limits.ENTRIES

    cdef void open(self, double sign) noexcept:
        self.place, self.outer_sign, self.coefficient, self.has_sign = TERM, sign, sign, False

    cdef int read(self, Token token, int32_t column, int64_t line) except -1:
        """`column` is that of a name."""
        cdef Place place = self.place
        cdef bint is_two = token.kind == NUMBER and token.value == 2
        if place == EXPONENT and is_two:
            self.add(self.first, line)
        elif place == SECOND_NAME and token.kind == NAME:
            self.add(column, line)
        elif place == OPERATOR and (token.kind == POWER or token.kind == TIMES):
            self.place = EXPONENT if token.kind == POWER else SECOND_NAME
        elif place == DIVISION and token.kind == SLASH:
            self.place = DIVISOR
        elif place == DIVISOR and is_two:
            self.place = OUTSIDE
        elif not self.read_term(token, column):
            found = quoted(to_bytes(token.text))
            raise Fault(f"expected {EXPECTED[place]}, but found {found}", line)
        return 0

    cdef bint read_term(self, Token token, int32_t column) noexcept:
        """Up to its first name, or else the closing bracket. False if the token has no place."""
        cdef bint is_between = self.place == TERM or self.place == NEXT_TERM
        if token.kind == SIGN and is_between:
            self.place, self.has_sign = TERM, True
            self.coefficient *= token.value
        elif token.kind == CLOSING and is_between and not self.has_sign:
            self.place = DIVISION
        elif token.kind == NUMBER and self.place == TERM:
            self.place = FIRST_NAME
            self.coefficient *= token.value
        elif token.kind == NAME and (self.place == TERM or self.place == FIRST_NAME):
            self.place, self.first = OPERATOR, column
        else:
            return token.kind == TIMES and self.place == FIRST_NAME
        return True

    cdef int add(self, int32_t second, int64_t line) except -1:
        if isinf(self.coefficient):
            raise Fault("the coefficient of a product is infinite", line)
        if self.count == self.most:
            raise limits.too_many("matrix entries", self.most, line)
        if self.count == self.product.shape[0]:
            self.product = grown(self.product.base, self.count + 1)
        self.product[self.count] = Product(self.coefficient, self.first, second)
        self.count += 1
        self.place, self.coefficient, self.has_sign = NEXT_TERM, self.outer_sign, False
        return 0
