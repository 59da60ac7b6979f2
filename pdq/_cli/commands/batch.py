"""`pdq batch`."""

import os
from collections import Counter
from collections.abc import Generator
from contextlib import closing, suppress
from functools import partial
from typing import TYPE_CHECKING, Any

import click

import pdq
from pdq._cli import terminal
from pdq._cli.batch_log import BatchLog, Record
from pdq._cli.commands.solve import document_of
from pdq._cli.exits import ExitCode, unwinding_on_sigterm
from pdq._cli.loading import collecting_warnings
from pdq._cli.options import relax_integers_option, setting_options
from pdq._cli.progress import live_progress
from pdq._cli.scheduler import Scheduler, connected, scheduler_options
from pdq._core.errors import InputError

if TYPE_CHECKING:
    from pdq._api.read import ModelFile

_CONCLUSIVE = ("optimal", "infeasible", "unbounded")


@click.command("batch", short_help="Solve many files, on local cores or a Dask cluster.")
@click.argument("files", nargs=-1, required=True, type=click.Path(readable=False))
@click.option(
    "-o",
    "--output",
    default="pdq-batch.jsonl",
    show_default=True,
    type=click.Path(dir_okay=False),
    help="Append a line for each model to this file: CSV if it ends in .csv, or else JSON.",
)
@click.option("-j", "--jobs", type=click.IntRange(1), metavar="N", help="Solve N models at once.")
@scheduler_options("Solve on this Dask cluster instead.")
@relax_integers_option
@setting_options()
@click.pass_context
def batch_command(
    context: click.Context,
    /,
    files: tuple[str, ...],
    output: str,
    jobs: int | None,
    scheduler: Scheduler | None,
    relax_integers: bool,
    **settings: Any,
) -> None:
    """Solve each of FILES, on one thread each unless --threads is given.

    Run again, it skips each model whose files are unchanged and that has a result with the same
    settings. The exit code is 2 if a file had an error, 5 if a solve was unfinished, and
    otherwise 0.
    """
    pdq.Settings(**settings)
    if jobs and scheduler:
        raise click.UsageError("give --jobs or --scheduler, not both")
    if "-" in files:
        raise click.UsageError("a batch cannot read standard input")
    settings["threads"] = settings["threads"] or 1
    labels = list({os.path.abspath(file): _label(file, settings) for file in files}.values())
    log = BatchLog(output, relax_integers)
    counts = Counter(filter(None, map(log.earlier_status, labels)))
    pending = [label for label in labels if log.earlier_status(label) is None]
    if counts:
        terminal.note(f"skipping {terminal.counted(counts.total(), 'finished model')}")
    names = [label["file"] for label in pending]
    finished = _finish(names, relax_integers, settings, jobs, scheduler)
    with (
        unwinding_on_sigterm(),
        open(output, "ab") as file,
        closing(finished),
        live_progress("solving") as progress,
    ):
        for number, answer in finished:
            if isinstance(answer, Exception):
                answer = {"status": "error", "message": str(answer) or type(answer).__name__}
            log.append(file, pending[number] | answer)
            counts[answer["status"]] += 1
            progress.enter(f"{counts.total()} of {len(labels)} done")
            with progress.hidden():
                terminal.note(f"[{counts.total()}/{len(labels)}] {_line(pending[number] | answer)}")
                for warning in answer.get("warnings", ()):
                    terminal.note(f"warning: {warning}")
    terminal.show(f"{', '.join(f'{n} {status}' for status, n in counts.items())}; see {output}")
    if counts["error"]:
        context.exit(ExitCode.BAD_INPUT)
    context.exit(ExitCode.OPTIMAL if set(counts) <= set(_CONCLUSIVE) else ExitCode.UNFINISHED)


def _label(file: str, settings: Record) -> Record:
    """What a result is the result of."""
    from pdq._io.smps.companions import companions_of

    label: Record = {"file": file, "path": os.path.abspath(file), "stamp": None}
    with suppress(OSError):
        # A pipe can be read only once.
        companions = companions_of(file) if os.path.isfile(file) else []
        others = (f"{os.path.basename(each)}:{_stamp(each)}" for each in companions)
        label["stamp"] = " ".join([_stamp(file), *others])
    defaults = pdq.Settings(threads=settings["threads"])
    return label | {"settings": {k: v for k, v in settings.items() if v != getattr(defaults, k)}}


def _stamp(file: str) -> str:
    status = os.stat(file)
    return f"{status.st_size}:{status.st_mtime_ns}"


def _line(record: Record) -> str:
    detail = f"{record['objective']:.10g}" if record["status"] == "optimal" else record["message"]
    relaxed = " (integers relaxed)" if record.get("relaxed_integers") else ""
    return f"{record['file']}: {record['status']}{relaxed}, {detail}"


def _finish(
    files: list[str],
    relax_integers: bool,
    settings: Record,
    jobs: int | None,
    scheduler: Scheduler | None,
) -> Generator[tuple[int, Record | Exception], None, None]:
    from pdq._batch.workers import finish_locally, finish_on
    from pdq._runtime import available_cores

    work = partial(_solve_file, relax_integers, settings)
    if not files:
        return
    if scheduler is None:
        workers = jobs or max(available_cores() // settings["threads"], 1)
        yield from finish_locally(work, files, min(workers, len(files)))
        return
    with connected(scheduler) as client:
        # The workers may not see our files.
        models = (_read(file, relax_integers) for file in files)
        yield from finish_on(client.get_executor(pure=False), work, models)


def _read(file: str, relax_integers: bool) -> "ModelFile | InputError":
    from pdq._api.read import read_file

    try:
        return read_file(file, relax_integers)
    except InputError as error:
        return error


def _solve_file(relax_integers: bool, settings: Record, task: "str | ModelFile") -> Record:
    from pdq._api.read import read_file

    loaded = read_file(task, relax_integers) if isinstance(task, str) else task
    with collecting_warnings(loaded.warnings):
        result = pdq.solve(loaded.model, **settings)
    return document_of(result, loaded)
