"""`pdq relax`."""

from dataclasses import asdict
from typing import Any

import pdq
from pdq._api.relax import Relaxation
from pdq._cli import terminal
from pdq._cli.exits import EXIT_CODE_OF_STATUS, ExitCode
from pdq._cli.loading import load, reading_facts, relaxed_field
from pdq._cli.options import Source
from pdq._cli.outputs import prepare_output
from pdq._cli.progress import live_progress
from pdq._io.writing import model_writer


def run(source: Source, output: str | None, as_json: bool, **settings: Any) -> ExitCode:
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
        with terminal.showing_warnings():
            relaxation.model.write(output, portable=True)
    return EXIT_CODE_OF_STATUS[relaxation.status]


def _show(relaxation: Relaxation) -> None:
    rows = terminal.counted(len(relaxation.changes), "row")
    fields = {"Status": str(relaxation.status), "Reason": relaxation.message}
    fields["Change"] = f"{rows}, 2-norm {relaxation.norm:.7g}"
    terminal.show_fields(fields | relaxed_field(relaxation.model.relaxed_integers))
    table = [
        (str(c.name), c.side, f"{c.old:.10g}", f"{c.new:.10g}", f"{c.new - c.old:+.4g}")
        for c in relaxation.changes
    ]
    if table:
        terminal.show_table([("row", "bound", "from", "to", "change"), *table])
