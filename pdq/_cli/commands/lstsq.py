"""`pdq lstsq`."""

from typing import Any

import click
import numpy as np
from scipy.sparse import coo_array

import pdq
from pdq._cli import terminal
from pdq._cli.exits import EXIT_CODE_OF_STATUS, ExitCode
from pdq._cli.outputs import prepare_output
from pdq._core import Floats, InputError, ReadError
from pdq._io.arrays import array_writer, write_array
from pdq._io.matrix_market import read_matrix
from pdq._io.text import limits
from pdq._runtime import require_memory

_FIGURES = ("residual_norm", "gradient_norm", "error_estimate")


def run(
    a_file: str,
    b_file: str,
    lower: str | None,
    upper: str | None,
    min_length: bool,
    output: str | None,
    as_json: bool,
    **options: Any,
) -> ExitCode:
    if min_length and (lower, upper) != (None, None):
        raise click.UsageError("--min-length cannot be combined with bounds")
    for source in (a_file, b_file):
        prepare_output(output, source, array_writer)
    threads = options.get("threads")
    A, sides = read_matrix(a_file, threads), read_matrix(b_file, threads)
    rows, columns = A.shape
    if sides.shape[0] != rows:
        raise InputError(f"{a_file} has {rows} rows, but {b_file} has {sides.shape[0]}")
    _require_in_proportion(A, sides, b_file)
    b = sides.toarray()[:, 0] if sides.shape[1] == 1 else sides.toarray()
    if min_length:
        result = pdq.min_length(A, b, **options)
    else:
        bounds = (_bound(lower, columns, threads), _bound(upper, columns, threads))
        result = pdq.least_squares(A, b, bounds=bounds, **options)
    if output is not None:
        write_array(output, result.x.reshape(columns, sides.shape[1]))
    _report(result, as_json, rows=rows, columns=columns, nonzeros=A.nnz)
    return EXIT_CODE_OF_STATUS[result.status]


def _require_in_proportion(
    A: "coo_array[np.float64]", sides: "coo_array[np.float64]", file: str
) -> None:
    """A short file may declare any number of right-hand sides."""
    count, numbers = sides.shape[1], sum(A.shape) * sides.shape[1]
    if count - sides.nnz > limits.FREE_EMPTY_SIDES:
        cause = limits.too_many("right-hand sides without entries", limits.FREE_EMPTY_SIDES).cause
        raise ReadError(f"{file}: {cause}: it declares {count:,}")
    most = limits.FREE_DENSE_NUMBERS + limits.DENSE_NUMBERS_PER_ENTRY * (A.nnz + sides.nnz)
    if numbers > most:
        raise ReadError(
            f"{file}: its {count:,} right-hand sides and their solutions would hold {numbers:,} "
            f"numbers, and the limit for so few entries is {most:,}"
        )
    require_memory(8.0 * numbers, f"the right-hand sides of {file}")


def _bound(text: str | None, columns: int, threads: int | None) -> float | Floats | None:
    if text is None:
        return None
    try:
        return float(text)
    except ValueError:
        vector = read_matrix(text, threads)
    if vector.shape not in ((columns, 1), (1, columns)):
        raise InputError(f"{text} has shape {vector.shape}, but {columns} bounds are needed")
    return vector.toarray().ravel()


def _report(result: pdq.LeastSquaresResult, as_json: bool, **sizes: int) -> None:
    figures = {name: np.asarray(getattr(result, name)) for name in _FIGURES}
    if as_json:
        numbers = {name: values.tolist() for name, values in figures.items()}
        terminal.show_json({"status": result.status, "message": result.message} | numbers | sizes)
        return
    summary = {"Status": str(result.status)}
    if result.status != "optimal":
        summary["Reason"] = result.message
    summary["Size"] = ", ".join(terminal.counted(n, noun[:-1]) for noun, n in sizes.items())
    for name, values in figures.items():
        style = ".10g" if name == "residual_norm" else ".1e"
        label = name.replace("_", " ").capitalize()
        summary[label] = ", ".join(format(value, style) for value in values.flat)
    terminal.show_fields(summary)
