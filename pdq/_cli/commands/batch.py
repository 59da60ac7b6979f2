"""`pdq batch`."""

import os
from collections import Counter
from collections.abc import Generator
from contextlib import closing, suppress
from functools import partial
from typing import TYPE_CHECKING, Any

import pdq
from pdq._batch.workers import finish_locally, finish_on
from pdq._cli import terminal
from pdq._cli.batch_log import BatchLog, Record
from pdq._cli.exits import ExitCode, unwinding_on_sigterm
from pdq._cli.options import Scheduler
from pdq._cli.progress import live_progress
from pdq._cli.scheduler import connected
from pdq._core import InputError
from pdq._io.smps.companions import companions_of
from pdq._runtime import available_cores

if TYPE_CHECKING:
    from pdq._api.read import ModelFile

_CONCLUSIVE = ("optimal", "infeasible", "unbounded")


def run(
    files: tuple[str, ...],
    output: str,
    jobs: int | None,
    scheduler: Scheduler | None,
    relax_integers: bool,
    **settings: Any,
) -> ExitCode:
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
                    terminal.warn(warning)
    terminal.show(f"{', '.join(f'{n} {status}' for status, n in counts.items())}; see {output}")
    if counts["error"]:
        return ExitCode.BAD_INPUT
    return ExitCode.OPTIMAL if set(counts) <= set(_CONCLUSIVE) else ExitCode.UNFINISHED


def _label(file: str, settings: Record) -> Record:
    """What a result is the result of."""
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
    """Only the workers need to import the solver."""
    from pdq._api.read import read_file
    from pdq._cli.commands.solve import document_of

    loaded = read_file(task, relax_integers) if isinstance(task, str) else task
    with terminal.collecting_warnings(loaded.warnings):
        result = pdq.solve(loaded.model, **settings)
    return document_of(result, loaded)
