"""Parses an MPS file in whichever layout it has."""

from contextlib import suppress
from typing import IO

from pdq._io._findings import Fault
from pdq._io._mps_outline import Outline
from pdq._io._mps_parser import Layout, MpsParser
from pdq._io._text import line_chunks


def parse_mps(source: IO[bytes]) -> tuple[MpsParser, Outline]:
    """One layout must explain the whole file, so a mistake is never excused line by line.

    Free format goes first: it also reads each fixed file that has no spaced or blank names.
    """
    try:
        parser, outline = _parse(source, Layout.FREE)
    except Fault as free_fault:
        return _parse_fixed(source, [free_fault])
    if parser.may_be_fixed:
        # A file that keeps to the fixed columns throughout does not do so by chance.
        with suppress(Fault):
            return _parse_fixed(source, [])
    return parser, outline


def _parse_fixed(source: IO[bytes], faults: list[Fault]) -> tuple[MpsParser, Outline]:
    for layout in (Layout.FIXED, Layout.FIXED_UTF8):
        try:
            return _parse(source, layout)
        except Fault as fault:
            faults.append(fault)
    # The layout that got furthest is the one that the author meant.
    raise max(faults, key=lambda fault: fault.line)


def _parse(source: IO[bytes], layout: Layout) -> tuple[MpsParser, Outline]:
    parser, outline = MpsParser(layout), Outline()
    try:
        for chunk in line_chunks(source):
            parser.feed(chunk, outline.read)
    except Fault as fault:
        fault.line = fault.line or parser.line + 1
        raise
    except OverflowError as error:
        raise Fault(str(error), parser.line) from error
    outline.finish(parser.line)
    return parser, outline
