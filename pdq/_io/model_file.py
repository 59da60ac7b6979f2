"""Parses one model, in MPS or in LP format, whichever its content has."""

from typing import IO

from pdq._io.lp.reader import LpReader, looks_like_lp
from pdq._io.mps.interpreter import Interpreter
from pdq._io.mps.origin import Origin
from pdq._io.mps.reader import parse_mps
from pdq._io.text import Fault, LimitFault, Retyping, format_suffix


def parse_model(
    source: IO[bytes], name: str, opening: bytes, retyping: Retyping
) -> Interpreter | LpReader:
    if looks_like_lp(opening):
        return LpReader(source, opening, retyping)
    try:
        return Interpreter(*parse_mps(source, Origin(opening), retyping))
    except Fault as fault:
        # The content decides what is read; the extension only explains a failure.
        if format_suffix(name) == ".lp" and not isinstance(fault, LimitFault):
            return LpReader(source, opening, retyping)
        raise
