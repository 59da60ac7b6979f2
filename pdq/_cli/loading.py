"""The files that a command reads and writes."""

import os
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING

from pdq._cli import terminal
from pdq._cli.progress import live_progress
from pdq._core.errors import InputError

if TYPE_CHECKING:
    from pdq._api.read import ModelFile
    from pdq._model import Model


def load(file: str, show_progress: bool = True) -> "ModelFile":
    """Read a model, printing the reader's warnings."""
    from pdq._api.read import read_file

    with live_progress("reading", wanted=show_progress and file != "-"):
        loaded = read_file(file)
    for warning in loaded.warnings:
        terminal.note(f"warning: {warning}")
    return loaded


def prepare_output(output: str | None, source: str, format_of: Callable[[str], object]) -> None:
    """Refuse, before any long work, a path that could not or should not be written."""
    from pdq._io.text.atomic import require_writable

    if output is None:
        return
    if output == "-":
        raise InputError("an output needs a file name; standard output holds the summary")
    format_of(output)
    with suppress(OSError):
        if os.path.samefile(output, source):
            raise InputError(f"{output}: this is the input, which would be lost")
    require_writable(output)


@contextmanager
def collecting_warnings(messages: list[str]) -> Iterator[None]:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        yield
    messages += [str(warning.message) for warning in caught]


@contextmanager
def showing_warnings(kept: list[str] | None = None) -> Iterator[None]:
    """They also join those that are `kept`."""
    with collecting_warnings(messages := list[str]()):
        yield
    for message in messages:
        terminal.note(f"warning: {message}")
    if kept is not None:
        kept += messages


def describe_size(model: "Model") -> str:
    rows, columns = model.A.shape
    sizes = ((rows, "row"), (columns, "column"), (model.A.nnz, "nonzero"))
    size = ", ".join(terminal.counted(count, noun) for count, noun in sizes)
    return size if model.Q is None else f"{size}, and {model.Q.nnz:,} in Q"
