"""All of the commands' output. Names from users' files pass through here, so it is made safe."""

import errno
import json
import math
import os
import sys
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TextIO


def show(line: str = "") -> None:
    """Print a line of the answer, on standard output."""
    _write(line, sys.stdout)


def note(line: str) -> None:
    """Print a line about the work, on standard error."""
    _write(line, sys.stderr)


def warn(message: str, kept: list[str] | None = None) -> None:
    """It also joins those that are `kept`."""
    note(f"warning: {message}")
    if kept is not None:
        kept.append(message)


@contextmanager
def collecting_warnings(messages: list[str]) -> Iterator[None]:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        yield
    messages += [str(warning.message) for warning in caught]


@contextmanager
def showing_warnings(kept: list[str] | None = None) -> Iterator[None]:
    with collecting_warnings(messages := list[str]()):
        yield
    for message in messages:
        warn(message, kept)


def show_fields(fields: Mapping[str, str]) -> None:
    """Print labels and their values, in two columns."""
    width = max(map(len, fields))
    for label, value in fields.items():
        show(f"{label:<{width}}  {value}")


def show_table(rows: Iterable[Sequence[str]]) -> None:
    """Print a blank line, and rows with the first column flush left and the others flush right."""
    show()
    table = list(rows)
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    for label, *cells in table:
        padded = [label.ljust(widths[0]), *map(str.rjust, cells, widths[1:])]
        show("  ".join(padded).rstrip())


def show_json(document: Mapping[str, object]) -> None:
    show(json_line(document))


def json_line(document: Mapping[str, object]) -> str:
    """One strict JSON object, in ASCII. JSON has no NaN or infinity: they become null."""
    return json.dumps(_plain(document), allow_nan=False)


def printable(text: str) -> str:
    """Spell out the characters that would move the cursor or give a terminal orders."""
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def discard_output() -> None:
    """After a pipe has closed, keep Python's last flush from failing on it again."""
    nowhere = os.open(os.devnull, os.O_WRONLY)
    for stream in (sys.stdout, sys.stderr):
        if stream is not None:
            os.dup2(nowhere, stream.fileno())


def _write(line: str, stream: TextIO | None) -> None:
    if stream is None:  # The program was started with this stream closed.
        return
    encoding = stream.encoding or "ascii"
    encodable = printable(line).encode(encoding, "backslashreplace").decode(encoding)
    try:
        print(encodable, file=stream, flush=True)
    except OSError as error:
        # That is how Windows reports a closed pipe.
        if os.name == "nt" and error.errno == errno.EINVAL:
            raise BrokenPipeError from error
        raise


def _plain(value: object) -> object:
    if isinstance(value, Mapping):
        return {key: _plain(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(entry) for entry in value]
    if hasattr(value, "item"):  # A NumPy scalar.
        value = value.item()
    return None if isinstance(value, float) and not math.isfinite(value) else value
