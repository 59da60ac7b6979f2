"""The paths that a command may write."""

import os
from collections.abc import Callable
from contextlib import suppress

from pdq._core import InputError
from pdq._io.text.atomic import require_writable


def prepare_output(output: str | None, source: str, format_of: Callable[[str], object]) -> None:
    """Refuse, before any long work, a path that could not or should not be written."""
    if output is None:
        return
    if output == "-":
        raise InputError("an output needs a file name; standard output holds the summary")
    format_of(output)
    require_distinct(output, source)
    require_writable(output)


def require_distinct(output: str, source: str) -> None:
    with suppress(OSError):
        if os.path.samefile(output, source):
            raise InputError(f"{output}: this is the input, which would be lost")
