"""The report of `pdq solve --ranging`."""

from typing import Any

import pdq
from pdq._cli import terminal
from pdq._model import Model
from pdq._result import Result

Report = dict[str, list[dict[str, Any]]]


def range_report(model: Model, result: Result) -> Report:
    assert result.basis is not None
    ranges = pdq.ranging(model, result)
    tables: dict[str, dict[str, Any]] = {
        "columns": {
            "name": model.col_names,
            "status": result.basis.col_status,
            "value": result.x,
            "reduced_cost": result.reduced_costs,
            "cost": model.c,
            "cost_lower": ranges.cost_lower,
            "cost_upper": ranges.cost_upper,
        },
        "rows": {
            "name": model.row_names,
            "status": result.basis.row_status,
            "activity": result.row_activity,
            "dual": result.row_duals,
            "rhs": ranges.rhs,
            "rhs_lower": ranges.rhs_lower,
            "rhs_upper": ranges.rhs_upper,
        },
    }
    return {
        title: [dict(zip(table, cells, strict=True)) for cells in zip(*table.values(), strict=True)]
        for title, table in tables.items()
    }


def show_ranges(report: Report) -> None:
    for title, records in report.items():
        if records:
            _, *keys = records[0]
            headings = [title.removesuffix("s"), *(key.replace("_", " ") for key in keys)]
            terminal.show_table([headings, *(list(map(_cell, r.values())) for r in records)])


def _cell(value: object) -> str:
    return f"{value + 0.0:.7g}" if isinstance(value, float) else str(value)
