"""Parses an MPS file in whichever layout it has."""

import re
from contextlib import suppress
from typing import IO

from pdq._io.mps._parser import Layout, MpsParser
from pdq._io.mps.outline import Outline
from pdq._io.text.findings import Fault
from pdq._io.text.limits import LimitFault
from pdq._io.text.source import line_chunks

# PuLP 4 writes 1.000000000000e0 and e-1, where earlier versions write e+00 and e-01.
_PULP_NUMBER = re.compile(rb"\d\.\d{12}e(\+|-0|(?P<bare>\d|-\d\s))")


def parse_mps(source: IO[bytes]) -> tuple[MpsParser, Outline]:
    """One layout must explain the whole file, so a mistake is never excused line by line.

    Free format goes first: it also reads each fixed file that has no spaced or blank names.
    """
    try:
        parser, outline = _parse(source, Layout.FREE)
    except LimitFault:
        raise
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
        except LimitFault:
            raise
        except Fault as fault:
            faults.append(fault)
    # The layout that got furthest is the one that the author meant.
    raise max(faults, key=lambda fault: fault.line)


def _parse(source: IO[bytes], layout: Layout) -> tuple[MpsParser, Outline]:
    parser, outline = MpsParser(layout), Outline()
    try:
        for chunk in line_chunks(source):
            _feed(parser, chunk, outline)
    except Fault as fault:
        fault.line = fault.line or parser.line + 1
        raise
    outline.finish(parser.line)
    outline.costs_are_negated = outline.maximizes_by_comment and _is_from_pulp_4(source)
    return parser, outline


def _is_from_pulp_4(source: IO[bytes]) -> bool:
    """It keeps PuLP's sense comment but negates the costs. Only its exponents give it away."""
    for chunk in line_chunks(source):
        if number := _PULP_NUMBER.search(chunk):
            return number["bare"] is not None
    return False


def _feed(parser: MpsParser, chunk: bytes, outline: Outline) -> None:
    try:
        parser.feed(chunk, outline.read)
    except LimitFault as fault:
        # The name tables do not know the line.
        fault.line = parser.line
        raise
    except MemoryError as error:
        raise LimitFault("there is not enough memory to read on", parser.line) from error
