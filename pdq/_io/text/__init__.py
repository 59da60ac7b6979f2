"""What all formats share: compression, encodings, limits, numbers and tables of names."""

from pdq._io.text.faults import Fault, Note, first_note
from pdq._io.text.limits import LimitFault
from pdq._io.text.pasted import Retyping
from pdq._io.text.paths import AnyPath, format_suffix, path_text, promised_format
from pdq._io.text.source import decode, label_of, line_chunks, open_source, opening_of, quoted
from pdq._io.text.two_readings import Reading, likeliest_reading

__all__ = [
    "AnyPath",
    "Fault",
    "LimitFault",
    "Note",
    "Reading",
    "Retyping",
    "decode",
    "first_note",
    "format_suffix",
    "label_of",
    "likeliest_reading",
    "line_chunks",
    "open_source",
    "opening_of",
    "path_text",
    "promised_format",
    "quoted",
]
