"""A solution as the text of a .sol, .json or .csv file, and its scenarios as a .csv file."""

import json
import math
from collections.abc import Callable, Iterator, Sequence

from pdq._core import Floats
from pdq._io import integers
from pdq._io.names import given_or_default
from pdq._io.records import SolutionRecord
from pdq._io.solution.names import as_csv_field, as_text_cell, on_one_line

JSON_FORMAT, JSON_VERSION = "pdq-solution", 1
CSV_HEADER = ("kind", "name", "value", "dual", "reduced_cost", "certificate")
RELAXED_KIND = "relaxed"
STATUS_COMMENT = "# Status = "
OBJECTIVE_COMMENT = "# Objective value = "
CERTIFICATE_COMMENT = "# Certificate "


def _sol(solution: SolutionRecord) -> Iterator[str]:
    rows, columns = map(on_one_line, _names(solution))
    yield f"{STATUS_COMMENT}{solution.status}\n"
    if solution.relaxed_integers:
        yield f"# {integers.relaxation(solution.relaxed_integers)}\n"
    if solution.objective is not None:
        yield f"{OBJECTIVE_COMMENT}{solution.objective!r}\n"
    # Other programs would take any values for a solution.
    if solution.status != "infeasible":
        yield from map("{} {!r}\n".format, columns, solution.x.tolist())
    if solution.certificate is not None:
        names = rows if solution.status == "infeasible" else columns
        for name, value in zip(names, solution.certificate.tolist(), strict=True):
            if value != 0:
                yield f"{CERTIFICATE_COMMENT}{name} {value!r}\n"


def _json(solution: SolutionRecord) -> Iterator[str]:
    rows, columns = _names(solution)
    document = {
        "format": JSON_FORMAT,
        "version": JSON_VERSION,
        "status": solution.status,
        "message": solution.message,
        "objective": _finite(solution.objective),
        "relaxed_integers": solution.relaxed_integers,
        "col_names": columns,
        "x": _listed(solution.x),
        "reduced_costs": _listed(solution.reduced_costs),
        "row_names": rows,
        "row_activity": _listed(solution.row_activity),
        "row_duals": _listed(solution.row_duals),
        "certificate": None if solution.certificate is None else _listed(solution.certificate),
    }
    # One entry to a line keeps the lines short.
    yield json.dumps(document, allow_nan=False, indent=0) + "\n"


def _csv(solution: SolutionRecord) -> Iterator[str]:
    rows, columns = map(on_one_line, _names(solution))
    yield ",".join(CSV_HEADER) + "\n"
    objective = "" if solution.objective is None else repr(solution.objective)
    yield f"objective,{solution.status},{objective},,,\n"
    if solution.relaxed_integers:
        yield f"{RELAXED_KIND},integer columns,{solution.relaxed_integers},,,\n"
    for line, names, values, duals, certified in (
        ("column,{},{!r},,{!r},{}\n", columns, solution.x, solution.reduced_costs, "unbounded"),
        ("row,{},{!r},{!r},,{}\n", rows, solution.row_activity, solution.row_duals, "infeasible"),
    ):
        certificate = solution.certificate if solution.status == certified else None
        cells = [""] * len(names) if certificate is None else certificate.tolist()
        fields = map(as_csv_field, map(as_text_cell, names))
        yield from map(line.format, fields, values.tolist(), duals.tolist(), cells)


SOLUTION_WRITERS: dict[str, Callable[[SolutionRecord], Iterator[str]]] = {
    ".sol": _sol,
    ".json": _json,
    ".csv": _csv,
}


def scenario_table(
    names: Sequence[str] | None, probabilities: Floats, costs: Floats
) -> Iterator[str]:
    """Scenarios without names are numbered from 1. A cost that is NaN is left empty."""
    labels = map(as_csv_field, map(as_text_cell, on_one_line(list(names or ()))))
    cells = ("" if math.isnan(cost) else repr(cost) for cost in costs.tolist())
    yield "scenario,probability,cost\n"
    firsts = labels if names else range(1, len(costs) + 1)
    yield from map("{},{!r},{}\n".format, firsts, probabilities.tolist(), cells)


def _names(solution: SolutionRecord) -> tuple[list[str], list[str]]:
    rows = given_or_default(solution.row_names, len(solution.row_duals), "R")
    return rows, given_or_default(solution.col_names, len(solution.x), "C")


def _finite(value: float | None) -> float | None:
    return value if value is not None and math.isfinite(value) else None


def _listed(values: Floats) -> list[float | None]:
    return list(map(_finite, values.tolist()))
