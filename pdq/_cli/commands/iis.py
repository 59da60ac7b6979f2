"""`pdq iis`."""

from typing import Any

import pdq
from pdq._api.iis import Conflict
from pdq._cli import terminal
from pdq._cli.exits import EXIT_CODE_OF_STATUS, ExitCode
from pdq._cli.loading import load, reading_facts
from pdq._cli.options import Source
from pdq._cli.outputs import prepare_output
from pdq._cli.progress import live_progress
from pdq._io.writing import model_writer
from pdq._report.constraints import bound_lines, row_lines

# An unfinished search may leave the whole model.
MOST_UNFINISHED_LINES = 200


def run(source: Source, output: str | None, as_json: bool, **settings: Any) -> ExitCode:
    prepare_output(output, source.file, model_writer)
    loaded = load(source, [output])
    with live_progress("looking for a conflict"):
        conflict = pdq.iis(loaded.model, **settings)
    is_proved = conflict.irreducible or conflict.certificate is not None
    # A full disk must not lose the answer, nor a closed pipe the file.
    try:
        if output is not None and is_proved:
            with terminal.showing_warnings():
                conflict.model.write(output, portable=True)
        elif output is not None:
            terminal.warn(f"there is no conflict yet, so {output} is not written")
    finally:
        if as_json:
            terminal.show_json(_document(conflict, is_proved) | reading_facts(loaded))
        else:
            _show(conflict, is_proved)
    return ExitCode.OPTIMAL if conflict.irreducible else EXIT_CODE_OF_STATUS[conflict.status]


def _document(conflict: Conflict, is_proved: bool) -> dict[str, object]:
    model = conflict.model
    rows = conflict.rows, model.row_names, model.row_lower, model.row_upper
    columns = conflict.columns, model.col_names, model.col_lower, model.col_upper
    return {
        "status": conflict.status,
        "message": conflict.message,
        "irreducible": conflict.irreducible,
        "rows": _members(*rows) if is_proved else [],
        "bounds": _members(*columns) if is_proved else [],
    }


def _members(indices: Any, names: Any, lower: Any, upper: Any) -> list[dict[str, object]]:
    return [
        {"index": index, "name": name, "side": side, "bound": bound}
        for index, name, *bounds in zip(indices, names, lower, upper, strict=True)
        for side, bound in zip(("lower", "upper"), bounds, strict=True)
        if abs(bound) < float("inf")
    ]


def _show(conflict: Conflict, is_proved: bool) -> None:
    fields, model = {"Status": str(conflict.status), "Reason": conflict.message}, conflict.model
    if not is_proved:
        terminal.show_fields(fields)
        return
    rows, bounds = list(row_lines(model)), list(bound_lines(model))
    sizes = terminal.counted(len(conflict.rows), "row"), terminal.counted(len(bounds), "bound")
    terminal.show_fields(fields | {"Conflict": " and ".join(sizes)})
    most = None if conflict.irreducible else MOST_UNFINISHED_LINES
    for title, lines in (("Rows:", rows), ("Bounds:", bounds)):
        if lines:
            terminal.show()
            terminal.show(title)
            for line in lines[:most]:
                terminal.show(f"  {line}")
            if most is not None and len(lines) > most:
                terminal.show(f"  and {len(lines) - most:,} more lines; -o writes them all")
