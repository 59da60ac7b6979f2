"""Some files have every line indented, the headers too."""

import re

_INDENTED_TITLE = re.compile(rb"(?:[ \t]*(?:[*$].*)?\n)*+([ \t]+)(?:NAME|TIME|STOCH)\s", re.I)


def margin_of(opening: bytes) -> bytes:
    """The blanks before the file's title."""
    title = _INDENTED_TITLE.match(opening)
    return title[1] if title else b""


def without_margin(lines: bytes, margin: bytes) -> bytes:
    return lines.removeprefix(margin).replace(b"\n" + margin, b"\n") if margin else lines
