"""What the records of a quadratic section mean: one triangle of Q, or in QMATRIX all of it."""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array, diags_array

from pdq._core import Matrix
from pdq._core.symmetry import asymmetric_entries, is_triangle
from pdq._io.text import Fault


def hessian_of(stated: Matrix, keyword: str, entries: NDArray[np.void], names: list[str]) -> Matrix:
    """`stated` holds the `entries` as they stand. Either triangle may have each pair."""
    stated.eliminate_zeros()
    if keyword == "QMATRIX":
        rows, columns = asymmetric_entries(stated)
        if len(rows):
            i, j = int(rows[0]), int(columns[0])
            cause = (
                f"QMATRIX is not symmetric: {names[i]!r} with {names[j]!r} is {stated[i, j]}, but "
                f"the other way round it is {stated[j, i]}"
            )
            hint = ". It looks like one triangle, whose section is QUADOBJ"
            raise Fault(cause + hint * is_triangle(stated), _last_line(entries, i, j))
        return stated
    coupling = csc_array(stated - diags_array(stated.diagonal()))
    rows, columns = coupling.astype(bool).multiply(coupling.T.astype(bool)).nonzero()
    if len(rows):
        i, j = int(rows[0]), int(columns[0])
        cause = (
            f"{keyword} lists one triangle, but has {names[i]!r} with {names[j]!r} both ways "
            "round. The section for both triangles is QMATRIX"
        )
        raise Fault(cause, _last_line(entries, i, j))
    return csc_array(stated + coupling.T)


def _last_line(entries: NDArray[np.void], i: int, j: int) -> int:
    rows, columns = entries["row"], entries["column"]
    is_pair = ((rows == i) & (columns == j)) | ((rows == j) & (columns == i))
    return int(entries["line"][is_pair].max())
