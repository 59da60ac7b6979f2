"""Pasted characters are read as plain ones, unless the file shows them to be parts of names.

It does if it makes sense only so, or if pdq wrote it.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from pdq._io.text.faults import Fault, Note
from pdq._io.text.limits import LimitFault
from pdq._io.text.pasted import Retyping
from pdq._io.text.source import label_of


class Reading:
    """What a reader has made of a file."""

    notes: list[Note]
    is_from_pdq = False

    def warnings(self, path: str) -> list[str]:
        return [note.message(label_of(path)) for note in sorted(self.notes)]


AnyReading = TypeVar("AnyReading", bound=Reading)


def likeliest_reading(read: Callable[[Retyping], AnyReading]) -> AnyReading:
    retyping = Retyping()
    try:
        plain = read(retyping)
    except Fault as fault:
        if retyping.note is None or isinstance(fault, LimitFault):
            raise
        with suppress(Fault):
            return read(Retyping(is_on=False))
        hint = f"from line {retyping.note.line}, {retyping.note.text}"
        raise Fault(f"{fault.cause} ({hint})", fault.line) from None
    if retyping.note is not None:
        with suppress(Fault):
            if (literal := read(Retyping(is_on=False))).is_from_pdq:
                return literal
        plain.notes.append(retyping.note)
    return plain
