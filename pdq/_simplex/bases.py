"""A basis as the user sees it, in words, and as the stages pass it on, in sides."""

import numpy as np

from pdq._core import AT_LOWER, AT_UPPER, BASIC, BETWEEN, Sides
from pdq._result import Basis

SIDES = {"basic": BASIC, "lower": AT_LOWER, "upper": AT_UPPER, "zero": BETWEEN}

# Indexed by side, of which one is negative.
_WORDS = np.array(sorted(SIDES, key=lambda word: SIDES[word] % len(SIDES)))


def basis_of(sides: Sides, columns: int) -> Basis:
    words = _WORDS.take(sides)
    return Basis(row_status=words[columns:], col_status=words[:columns])


def sides_of(basis: Basis) -> Sides:
    words = np.concatenate((basis.col_status, basis.row_status))
    return np.select([words == word for word in SIDES], list(SIDES.values())).astype(np.int8)
