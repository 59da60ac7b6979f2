"""A basis in the MPS basis format."""

from collections.abc import Iterator

import numpy as np

from pdq._io.mps.names import free_format_names, need_fixed_format
from pdq._io.names import given_or_default
from pdq._io.records import BasisRecord


def basis_text(basis: BasisRecord) -> Iterator[str]:
    """Each basic column is paired with a nonbasic row. Names are as `Model.write` gives them."""
    rows = given_or_default(basis.row_names, len(basis.row_status), "R")
    columns = given_or_default(basis.col_names, len(basis.col_status), "C")
    if not need_fixed_format(rows + columns):
        rows, columns = free_format_names("row", rows)[0], free_format_names("column", columns)[0]
    nonbasic_rows = iter(np.flatnonzero(basis.row_status != "basic").tolist())
    yield "NAME          pdq\n"
    for name, status in zip(columns, basis.col_status.tolist(), strict=True):
        if status == "basic":
            i = next(nonbasic_rows)
            yield f" {'XU' if basis.row_status[i] == 'upper' else 'XL'} {name:8}  {rows[i]}\n"
        elif status == "upper":
            # Clp needs a second name, which means nothing here.
            yield f" UL {name:8}  _\n"
    yield "ENDATA\n"
