"""`pdq lstsq`."""

from typing import TYPE_CHECKING, Any

import click

import pdq
from pdq._cli import terminal
from pdq._cli.exits import EXIT_CODE_OF_STATUS
from pdq._cli.loading import prepare_output
from pdq._cli.options import json_option, output_option
from pdq._core.errors import InputError, ReadError
from pdq._settings import FACTORIZATIONS

if TYPE_CHECKING:
    from numpy import float64
    from scipy.sparse import coo_array

    from pdq._core.arrays import Floats

_FILE = click.Path(allow_dash=True, readable=False)
_FIGURES = ("residual_norm", "gradient_norm", "error_estimate")


@click.command("lstsq", short_help="Solve a least-squares problem in Matrix Market files.")
@click.argument("a_file", type=_FILE)
@click.argument("b_file", type=_FILE)
@click.option("--delta", default=0.0, help="Add |delta x|^2 to the objective.")
@click.option("--lower", metavar="NUMBER|FILE", help="Lower bounds on x.")
@click.option("--upper", metavar="NUMBER|FILE", help="Upper bounds on x.")
@click.option("--min-length", is_flag=True, help="Require Ax = b, and find the shortest x.")
@click.option(
    "--system",
    type=click.Choice(["auto", "normal", "augmented"]),
    default="auto",
    help="The matrix to factor. By default sparsity decides.",
)
@click.option("--ndense", type=int, metavar="N", help="Keep rows with N or more nonzeros in it.")
@click.option("--factorization", type=click.Choice(FACTORIZATIONS), default="auto")
@click.option("--tolerance", default=1e-8, show_default=True, help="Relative error allowed in x.")
@click.option("--threads", type=int, metavar="N", help="Use at most N threads, not every core.")
@output_option("Write x to this .mtx, .csv, .tsv, .json or .npy file.")
@json_option
@click.pass_context
def lstsq_command(
    context: click.Context,
    /,
    a_file: str,
    b_file: str,
    lower: str | None,
    upper: str | None,
    min_length: bool,
    output: str | None,
    as_json: bool,
    **options: Any,
) -> None:
    """Minimize |Ax - b|, with A in A_FILE and b in B_FILE.

    The inputs are Matrix Market, plain or compressed; '-' is standard input. Each column of b is
    a right-hand side. A bound is one number for every unknown, or a file with one for each.

    \b
    Exit codes:
      0  optimal              5  inaccurate, or Ax = b has no solution
      2  bad usage or input 130  interrupted
    """
    from pdq._io.arrays import array_writer, write_array
    from pdq._io.matrix_market import read_matrix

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
    context.exit(EXIT_CODE_OF_STATUS[result.status])


def _require_in_proportion(A: "coo_array[float64]", sides: "coo_array[float64]", file: str) -> None:
    """A short file may declare any number of right-hand sides."""
    from pdq._io.text import limits
    from pdq._runtime import require_memory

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


def _bound(text: str | None, columns: int, threads: int | None) -> "float | Floats | None":
    from pdq._io.matrix_market import read_matrix

    if text is None:
        return None
    try:
        return float(text)
    except ValueError:
        vector = read_matrix(text, threads)
    if vector.shape not in ((columns, 1), (1, columns)):
        raise InputError(f"{text} has shape {vector.shape}, but {columns} bounds are needed")
    return vector.toarray().ravel()


def _report(result: "pdq.LeastSquaresResult", as_json: bool, **sizes: int) -> None:
    import numpy as np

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
