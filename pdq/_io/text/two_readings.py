"""Pasted characters are read as plain ones, unless the file shows them to be parts of names.

It does if it makes sense only so, or if pdq wrote it.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Protocol, TypeVar

from pdq._io.text.faults import Fault, Note
from pdq._io.text.limits import LimitFault
from pdq._io.text.pasted import Retyping


class _Reading(Protocol):
    @property
    def notes(self) -> list[Note]: ...

    @property
    def is_from_pdq(self) -> bool: ...


Reading = TypeVar("Reading", bound=_Reading)


def likeliest_reading(read: Callable[[Retyping], Reading]) -> Reading:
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
