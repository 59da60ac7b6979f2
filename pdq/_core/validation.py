"""Turn each argument of `Model` into a canonical copy, or raise an InputError that names it."""

import math
from collections import Counter
from collections.abc import Iterable
from decimal import Decimal
from numbers import Real
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array, csc_array, csr_array, issparse

from pdq._core._canonical import INFINITE_BOUND, are_bounds
from pdq._core._hessian import is_symmetric
from pdq._core._sparse import Csc
from pdq._core.arrays import Floats, Mask, Matrix
from pdq._core.node_names import NodeNames
from pdq._core.symmetry import symmetrized
from pdq._errors import InputError

# The kernels index with int32.
MAX_INDEX = np.iinfo(np.int32).max


def require_indexable(rows: int, columns: int, nonzeros: int) -> None:
    """A solve adds a column for each row, and numbers each column's two bounds."""
    if not is_indexable(rows, columns, nonzeros):
        raise InputError(
            "the model is too large: its nonzeros and twice its rows and columns come to "
            f"{nonzeros + 2 * (rows + columns):,}, and the most is {MAX_INDEX:,}"
        )


def is_indexable(rows: int, columns: int, nonzeros: int) -> bool:
    return nonzeros + 2 * (rows + columns) <= MAX_INDEX


def costs(given: object) -> Floats:
    c = floats("c", given)
    if c.ndim != 1:
        raise InputError(f"c must be a vector, not of shape {c.shape}")
    require_finite("c", c)
    return c


def require_finite(label: str, values: Floats) -> None:
    if np.count_nonzero(np.isfinite(values)) < values.size:
        refuse(label, values, ~np.isfinite(values), "coefficients must be finite")


def vector(label: str, given: object, count: int) -> Floats:
    values = floats(label, given)
    if values.shape != (count,):
        raise InputError(f"{label} must have shape ({count},), not {values.shape}")
    return values


def bounds(label: str, given: object, count: int, default: float) -> Floats:
    """`label` ends in "lower" or "upper", which decides the infinity that is allowed."""
    if given is None:
        return np.array(default).repeat(count)
    values = floats(label, given)
    if values.shape not in ((), (1,), (count,)):
        raise InputError(f"{label} must be a number or have shape ({count},), not {values.shape}")
    is_lower = label.endswith("lower")
    if not are_bounds(values.reshape(-1), values.size, -math.inf if is_lower else math.inf):
        refuse(label, values, np.isnan(values), "a bound must be a number or an infinity")
        if is_lower:
            refuse(label, values, values >= INFINITE_BOUND, "a lower bound cannot be +infinity")
        else:
            refuse(label, values, values <= -INFINITE_BOUND, "an upper bound cannot be -infinity")
        values = with_infinities(values)
    return values if values.shape == (count,) else values.repeat(count)


def with_infinities(values: Floats) -> Floats:
    """A copy in which each magnitude of 1e20 or more is infinite."""
    return np.where(np.abs(values) >= INFINITE_BOUND, np.copysign(np.inf, values), values)


def matrix(given: object, columns: int, label: str = "A") -> Matrix:
    if given is None:
        return csc_array((0, columns))
    if not issparse(given):
        return _compressed(label, dense_matrix(given, columns, label))
    A = _from_sparse(label, given, columns)
    A.sum_duplicates()
    A.eliminate_zeros()
    _check_nonzeros(label, A.nnz)
    finite = np.isfinite(A.data)
    if not finite.all():
        k = int(finite.argmin())
        entry = _entry(label, (A.indices[k], np.searchsorted(A.indptr, k, side="right") - 1))
        raise InputError(f"{entry} is {A.data[k]}: coefficients must be finite")
    A.indices = np.ascontiguousarray(A.indices, dtype=np.int32)
    A.indptr = np.ascontiguousarray(A.indptr, dtype=np.int32)
    return A


def hessian(given: Any, columns: int, label: str = "Q") -> Matrix | None:
    """Exactly symmetric; or None if it has no nonzeros."""
    if given is None:
        return None
    Q = matrix(given, columns, label)
    if Q.shape[0] != columns:
        raise InputError(f"{label} must have shape {(columns, columns)}, not {Q.shape}")
    if not is_symmetric(Csc.from_scipy(Q)):
        is_single = getattr(given, "dtype", None) == np.float32
        Q = matrix(symmetrized(label, Q, is_single), columns, label)
    return Q if Q.nnz else None


def number(label: str, given: object) -> float:
    value = floats(label, given)
    if value.ndim != 0 or not math.isfinite(value):
        raise InputError(f"{label} must be a finite number, not {given!r}")
    return float(value)


def flag(label: str, given: object) -> bool:
    if not isinstance(given, int | np.integer | np.bool_) or given not in (0, 1):
        raise InputError(f"{label} must be True or False, not {given!r}")
    return bool(given)


def text(label: str, given: object) -> str:
    if not isinstance(given, str):
        raise InputError(f"{label} must be a string, not {given!r}")
    return str(given)


def names(label: str, given: object, count: int) -> list[str] | None:
    if given is None:
        return None
    if isinstance(given, NodeNames) and len(given) == count:
        # They are distinct and cannot change, and they read as a list does.
        return cast("list[str]", given)
    if not isinstance(given, Iterable) or isinstance(given, str | bytes | set | frozenset):
        raise InputError(f"{label} must be a sequence of strings, not a {type(given).__name__}")
    listed = list(given)
    if len(listed) != count:
        raise InputError(f"{label} must hold {count} names, not {len(listed)}")
    if set(map(type, listed)) != {str}:
        listed = [text(f"{label}[{i}]", name) for i, name in enumerate(listed)]
    if len(set(listed)) != count:
        name = next(name for name, uses in Counter(listed).items() if uses > 1)
        first = listed.index(name)
        second = listed.index(name, first + 1)
        raise InputError(f"{label}[{first}] and {label}[{second}] are both {name!r}")
    return listed


def floats(label: str, given: object) -> Floats:
    """A contiguous float64 copy. NumPy alone would parse strings and drop imaginary parts."""
    if type(given) is np.ndarray and given.dtype == np.float64:
        return given.copy()
    if isinstance(given, float):
        return np.array(given)
    if issparse(given):
        raise InputError(f"{label} must be dense, not a sparse matrix")
    if isinstance(given, np.ma.MaskedArray) and np.any(given.mask):
        raise InputError(f"{_entry(label, np.argwhere(np.ma.getmaskarray(given))[0])} is masked")
    try:
        array = np.asarray(given)
    except (TypeError, ValueError) as error:
        raise InputError(f"{label} is not a rectangular array of numbers") from error
    if array.dtype == object:
        return _floats_from_objects(label, array)
    if array.dtype.kind not in "biuf":
        raise InputError(f"{label} must hold real numbers, not {array.dtype.name} values")
    with np.errstate(over="ignore"):
        return array.astype(np.float64, order="C")


def _floats_from_objects(label: str, array: NDArray[Any]) -> Floats:
    values = np.empty(array.shape)
    for index, entry in np.ndenumerate(array):
        if not isinstance(entry, Real | Decimal | np.bool_):
            raise InputError(f"{_entry(label, index)} is {entry!r}, not a real number")
        try:
            values[index] = float(entry)
        except OverflowError:
            values[index] = -math.inf if entry < 0 else math.inf
    return values


def refuse(label: str, values: Floats, wrong: Mask, reason: str) -> None:
    if wrong.any():
        index = tuple(np.argwhere(wrong)[0])
        raise InputError(f"{_entry(label, index)} is {values[index]}: {reason}")


def _entry(label: str, index: Iterable[object]) -> str:
    subscripts = ", ".join(map(str, index))
    return f"{label}[{subscripts}]" if subscripts else label


def _check_shape(label: str, shape: tuple[int, ...], columns: int) -> None:
    if len(shape) != 2:
        raise InputError(f"{label} must have two dimensions, not shape {shape}")
    if shape[1] != columns:
        raise InputError(f"{label} has {shape[1]} columns, but c has {columns} entries")
    if max(shape) > MAX_INDEX:
        raise InputError(f"{label} has shape {shape}; the most rows or columns is {MAX_INDEX}")


def _check_nonzeros(label: str, count: int) -> None:
    if count > MAX_INDEX:
        raise InputError(f"{label} has {count} nonzeros; the most is {MAX_INDEX}")


def dense_matrix(given: object, columns: int, label: str = "A") -> Floats:
    dense = floats(label, given)
    if dense.shape == (0,):
        return np.empty((0, columns))
    _check_shape(label, dense.shape, columns)
    require_finite(label, dense)
    return dense


def _compressed(label: str, dense: Floats) -> Matrix:
    """SciPy's own conversion takes several times as long."""
    if dense.size > MAX_INDEX:
        _check_nonzeros(label, int(np.count_nonzero(dense)))
    return Csc.from_dense(dense).to_scipy()


def _from_sparse(label: str, given: Any, columns: int) -> Matrix:
    """SciPy's conversions trust the index arrays, so these are checked before any is called.

    Values become float64 first, so that duplicates of a narrow type cannot overflow when summed.
    """
    _check_shape(label, given.shape, columns)
    if given.format in ("csc", "csr"):
        return _from_compressed(label, given)
    if given.format == "bsr":
        height, width = given.blocksize
        _checked_pattern(label, given, given.shape[0] // height, columns // width)
    if given.format == "lil":
        lengths = list(map(len, given.rows))
        if len(lengths) != given.shape[0] or lengths != list(map(len, given.data)):
            raise InputError(
                f"{label}.rows and {label}.data must hold lists of equal lengths, one for each row"
            )
        return _from_compressed(label, given.tocsr())
    triplets = given if given.format == "coo" else given.tocoo()
    values = floats(f"{label}.data", triplets.data)
    row = checked_indices(f"{label}.row", triplets.row, given.shape[0])
    col = checked_indices(f"{label}.col", triplets.col, columns)
    if not values.shape == row.shape == col.shape:
        raise InputError(f"{label}.data, {label}.row and {label}.col must have the same length")
    return coo_array((values, (row, col)), shape=given.shape).tocsc()


def _from_compressed(label: str, given: Any) -> Matrix:
    rows, columns = given.shape
    values = floats(f"{label}.data", given.data)
    if values.ndim != 1:
        raise InputError(f"{label}.data must be a vector, not of shape {values.shape}")
    if given.format == "csc":
        indices, indptr = _checked_pattern(label, given, columns, rows)
        return csc_array((values[: len(indices)], indices, indptr), shape=(rows, columns))
    indices, indptr = _checked_pattern(label, given, rows, columns)
    return csr_array((values[: len(indices)], indices, indptr), shape=(rows, columns)).tocsc()


def _checked_pattern(
    label: str, given: Any, majors: int, minors: int
) -> tuple[NDArray[Any], NDArray[Any]]:
    """Copies of `indices`, without unused space at its end, and of `indptr`."""
    if np.ndim(given.indices) != 1 or len(given.indices) != len(given.data):
        raise InputError(f"{label}.indices and {label}.data must have the same length")
    indptr = checked_indices(f"{label}.indptr", given.indptr, len(given.indices) + 1)
    if len(indptr) != majors + 1 or indptr[0] != 0 or (np.diff(indptr) < 0).any():
        raise InputError(
            f"{label}.indptr must have {majors + 1} entries, start at 0 and never decrease"
        )
    return checked_indices(f"{label}.indices", given.indices[: indptr[-1]], minors), indptr


def checked_indices(label: str, given: object, limit: int) -> NDArray[Any]:
    indices = np.asarray(given)
    if indices.ndim != 1 or indices.dtype.kind not in "iu":
        raise InputError(f"{label} must be a vector of integers")
    refuse(label, indices, (indices < 0) | (indices >= limit), f"it must be from 0 to {limit - 1}")
    return indices.astype(np.int32 if limit <= MAX_INDEX else np.int64)
