"""`pdq iis`."""

from typing import TYPE_CHECKING, Any

import click

import pdq
from pdq._cli import terminal
from pdq._cli.exits import EXIT_CODE_OF_STATUS, ExitCode
from pdq._cli.loading import Source, load, prepare_output, reading_facts, showing_warnings
from pdq._cli.options import json_option, model_argument, output_option, setting_options
from pdq._cli.progress import live_progress

if TYPE_CHECKING:
    from pdq._api.iis import Conflict

# An unfinished search may leave the whole model.
MOST_UNFINISHED_LINES = 200


@click.command("iis", short_help="Find a few rows and bounds that cannot all hold.")
@model_argument()
@output_option("Write just these rows and bounds, as a model, to this file.")
@setting_options("tolerance", "time_limit", "threads")
@json_option
@click.pass_context
def iis_command(
    context: click.Context, /, source: Source, output: str | None, as_json: bool, **settings: Any
) -> None:
    """Show an irreducible infeasible subset of the rows and bounds of the model in FILE.

    They cannot all hold, but without any one of them the rest can. At the time limit or Ctrl-C,
    it shows the smallest infeasible subset so far. The exit code is 0 for an irreducible subset,
    5 if the search is unfinished, and 2 for bad input or a feasible model.
    """
    from pdq._io.writing import model_writer

    pdq.Settings(**settings)
    prepare_output(output, source.file, model_writer)
    loaded = load(source, [output])
    with live_progress("looking for a conflict"):
        conflict = pdq.iis(loaded.model, **settings)
    is_proved = conflict.irreducible or conflict.certificate is not None
    # A full disk must not lose the answer, nor a closed pipe the file.
    try:
        if output is not None and is_proved:
            with showing_warnings():
                conflict.model.write(output, portable=True)
        elif output is not None:
            terminal.note(f"warning: there is no conflict yet, so {output} is not written")
    finally:
        if as_json:
            terminal.show_json(_document(conflict, is_proved) | reading_facts(loaded))
        else:
            _show(conflict, is_proved)
    context.exit(ExitCode.OPTIMAL if conflict.irreducible else EXIT_CODE_OF_STATUS[conflict.status])


def _document(conflict: "Conflict", is_proved: bool) -> dict[str, object]:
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


def _show(conflict: "Conflict", is_proved: bool) -> None:
    from pdq._report.constraints import bound_lines, row_lines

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
