"""`pdq relax`."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import click

import pdq
from pdq._cli import terminal
from pdq._cli.exits import EXIT_CODE_OF_STATUS
from pdq._cli.loading import (
    Source,
    load,
    prepare_output,
    reading_facts,
    relaxed_field,
    showing_warnings,
)
from pdq._cli.options import json_option, model_argument, output_option, setting_options
from pdq._cli.progress import live_progress

if TYPE_CHECKING:
    from pdq._api.relax import Relaxation


@click.command("relax", short_help="Find the least change that makes a model feasible.")
@model_argument()
@output_option("Write the changed model to this file.")
@setting_options("tolerance", "max_iterations", "time_limit", "threads")
@json_option
@click.pass_context
def relax_command(
    context: click.Context, /, source: Source, output: str | None, as_json: bool, **settings: Any
) -> None:
    """Report the least-squares change of row bounds that makes the model in FILE feasible.

    The column bounds stay as they are. The exit code is 0 when the change is known to be the
    least, 5 when it is only known to suffice, and 2 for bad input.
    """
    from pdq._io.writing import model_writer

    pdq.Settings(**settings)
    prepare_output(output, source.file, model_writer)
    loaded = load(source, [output])
    with live_progress("starting", settings["tolerance"]) as progress:
        relaxation = pdq.relax(loaded.model, callback=progress.note, **settings)
    if as_json:
        document = {key: getattr(relaxation, key) for key in ("status", "message", "norm")}
        changes = [asdict(change) for change in relaxation.changes]
        terminal.show_json({**document, "changes": changes, **reading_facts(loaded)})
    else:
        _show(relaxation)
    if output is not None:
        with showing_warnings():
            relaxation.model.write(output, portable=True)
    context.exit(EXIT_CODE_OF_STATUS[relaxation.status])


def _show(relaxation: "Relaxation") -> None:
    rows = terminal.counted(len(relaxation.changes), "row")
    terminal.show_fields(
        {
            "Status": str(relaxation.status),
            "Reason": relaxation.message,
            "Change": f"{rows}, 2-norm {relaxation.norm:.7g}",
            **relaxed_field(relaxation.model.relaxed_integers),
        }
    )
    if relaxation.changes:
        terminal.show()
        terminal.show_table(
            [("row", "bound", "from", "to", "change")]
            + [
                (str(c.name), c.side, f"{c.old:.10g}", f"{c.new:.10g}", f"{c.new - c.old:+.4g}")
                for c in relaxation.changes
            ]
        )
