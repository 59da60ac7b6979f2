"""A result as the text of a .sol, .json or .csv file."""

import json
import math
from collections.abc import Callable, Iterator

from pdq._core.arrays import Floats
from pdq._io.solution.names import as_text_cell, given_or_default, on_one_line
from pdq._result import Result

JSON_FORMAT, JSON_VERSION = "pdq-solution", 1
CSV_HEADER = ("kind", "name", "value", "dual", "reduced_cost", "certificate")
STATUS_COMMENT = "# Status = "
OBJECTIVE_COMMENT = "# Objective value = "
CERTIFICATE_COMMENT = "# Certificate "


def _sol(result: Result) -> Iterator[str]:
    rows, columns = map(on_one_line, _names(result))
    yield f"{STATUS_COMMENT}{result.status}\n"
    # Other programs would take any values for a solution.
    if result.status != "infeasible":
        yield f"{OBJECTIVE_COMMENT}{result.objective!r}\n"
        yield from map("{} {!r}\n".format, columns, result.x.tolist())
    if result.certificate is not None:
        names = rows if result.status == "infeasible" else columns
        for name, value in zip(names, result.certificate.tolist(), strict=True):
            if value != 0:
                yield f"{CERTIFICATE_COMMENT}{name} {value!r}\n"


def _json(result: Result) -> Iterator[str]:
    rows, columns = _names(result)
    document = {
        "format": JSON_FORMAT,
        "version": JSON_VERSION,
        "status": result.status,
        "message": result.message,
        "objective": _finite(result.objective),
        "col_names": columns,
        "x": _listed(result.x),
        "reduced_costs": _listed(result.reduced_costs),
        "row_names": rows,
        "row_activity": _listed(result.row_activity),
        "row_duals": _listed(result.row_duals),
        "certificate": None if result.certificate is None else _listed(result.certificate),
    }
    # One entry to a line keeps the lines short.
    yield json.dumps(document, allow_nan=False, indent=0) + "\n"


def _csv(result: Result) -> Iterator[str]:
    rows, columns = map(on_one_line, _names(result))
    yield ",".join(CSV_HEADER) + "\n"
    yield f"objective,{result.status},{result.objective!r},,,\n"
    for line, names, values, duals, certified in (
        ("column,{},{!r},,{!r},{}\n", columns, result.x, result.reduced_costs, "unbounded"),
        ("row,{},{!r},{!r},,{}\n", rows, result.row_activity, result.row_duals, "infeasible"),
    ):
        certificate = result.certificate if result.status == certified else None
        cells = [""] * len(names) if certificate is None else certificate.tolist()
        yield from map(line.format, map(_cell, names), values.tolist(), duals.tolist(), cells)


SOLUTION_WRITERS: dict[str, Callable[[Result], Iterator[str]]] = {
    ".sol": _sol,
    ".json": _json,
    ".csv": _csv,
}


def _names(result: Result) -> tuple[list[str], list[str]]:
    return (
        given_or_default(result.row_names, len(result.row_duals), "R"),
        given_or_default(result.col_names, len(result.x), "C"),
    )


def _cell(name: str) -> str:
    """Semicolons are quoted too, for the spreadsheets that split there."""
    text = as_text_cell(name)
    return '"{}"'.format(text.replace('"', '""')) if any(mark in text for mark in ',;"') else text


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _listed(values: Floats) -> list[float | None]:
    return list(map(_finite, values.tolist()))
