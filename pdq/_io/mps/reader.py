"""Parses an MPS file in whichever layout it has."""

from typing import IO

from pdq._io.mps._parser import Layout, MpsParser
from pdq._io.mps.origin import Origin
from pdq._io.mps.outline import Outline
from pdq._io.text import Fault, LimitFault, Retyping, line_chunks
from pdq._io.text.pasted import MPS

Parsed = tuple[MpsParser, Outline]


def parse_mps(source: IO[bytes], origin: Origin, retyping: Retyping) -> Parsed:
    """One layout must explain the whole file, so a mistake is never excused line by line.

    Free format goes first: it also reads each fixed file that has no spaced or blank names.
    """
    parsed, faults = None, []
    for layout in (Layout.FREE, Layout.FIXED, Layout.FIXED_UTF8):
        try:
            parser, _ = parsed = _parse(source, origin, retyping, layout)
        except LimitFault:
            if parsed is None:
                raise
            break
        except Fault as fault:
            # Not the fault itself: its traceback holds this frame, in a cycle that keeps the model.
            faults.append((fault.cause, fault.line))
        else:
            # A file that keeps to the fixed columns throughout does not do so by chance.
            if not parser.may_be_fixed:
                break
    if parsed is None:
        # The layout that got furthest is the one that the author meant.
        raise Fault(*max(faults, key=lambda fault: fault[1]))
    return parsed


def _parse(source: IO[bytes], origin: Origin, retyping: Retyping, layout: Layout) -> Parsed:
    parser = MpsParser(layout, origin.omits_empty_columns)
    outline = Outline(origin, parser.row_names)
    try:
        for chunk in line_chunks(source):
            lines = retyping.retyped(chunk, parser.line, MPS)
            _feed(parser, origin.without_margin(lines), outline)
    except Fault as fault:
        fault.line = fault.line or parser.line + 1
        raise
    outline.finish(source, parser.line)
    return parser, outline


def _feed(parser: MpsParser, chunk: bytes, outline: Outline) -> None:
    try:
        parser.feed(chunk, outline.read)
    except LimitFault as fault:
        # The name tables do not know the line.
        fault.line = parser.line
        raise
    except MemoryError as error:
        raise LimitFault("there is not enough memory to read on", parser.line) from error
