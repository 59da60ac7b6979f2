"""Parses an MPS file in whichever layout it has."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import IO

from pdq._io.mps._parser import Layout, MpsParser
from pdq._io.mps.margin import without_margin
from pdq._io.mps.origin import Origin, is_from_pulp_4
from pdq._io.mps.outline import Outline
from pdq._io.text.faults import Fault
from pdq._io.text.limits import LimitFault
from pdq._io.text.pasted import MPS, Retyping
from pdq._io.text.source import line_chunks

Parsed = tuple[MpsParser, Outline]


def parse_mps(source: IO[bytes], origin: Origin, retyping: Retyping) -> Parsed:
    """One layout must explain the whole file, so a mistake is never excused line by line.

    Free format goes first: it also reads each fixed file that has no spaced or blank names.
    """
    parse = partial(_parse, source, origin, retyping)
    try:
        parser, outline = parse(Layout.FREE)
    except LimitFault:
        raise
    except Fault as free_fault:
        return _parse_fixed(parse, [free_fault])
    if parser.may_be_fixed:
        # A file that keeps to the fixed columns throughout does not do so by chance.
        with suppress(Fault):
            return _parse_fixed(parse, [])
    return parser, outline


def _parse_fixed(parse: Callable[[Layout], Parsed], faults: list[Fault]) -> Parsed:
    try:
        for layout in (Layout.FIXED, Layout.FIXED_UTF8):
            try:
                return parse(layout)
            except LimitFault:
                raise
            except Fault as fault:
                faults.append(fault)
        # The layout that got furthest is the one that the author meant.
        raise max(faults, key=lambda fault: fault.line)
    finally:
        # Their tracebacks hold this frame, in a cycle that would keep the parsers and the model.
        faults.clear()


def _parse(source: IO[bytes], origin: Origin, retyping: Retyping, layout: Layout) -> Parsed:
    parser = MpsParser(layout, origin.omits_empty_columns)
    outline = Outline(origin, parser.row_names)
    try:
        for chunk in line_chunks(source):
            lines = retyping.retyped(chunk, parser.line, MPS)
            _feed(parser, without_margin(lines, origin.margin), outline)
    except Fault as fault:
        fault.line = fault.line or parser.line + 1
        raise
    outline.finish(parser.line)
    outline.is_from_pulp_4 = outline.maximizes_by_pulp and is_from_pulp_4(source)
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
