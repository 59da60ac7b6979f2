"""How much a file may ask of a reader. docs/formats.md lists these limits."""

from pdq._io.text.faults import Fault

# A record takes a few hundred bytes at most.
LINE_BYTES = 1 << 20
# Some programs write each row of an LP file on one line, or a whole solution.
LONG_LINE_BYTES = 1 << 28
# Room for several hundred million nonzeros.
TEXT_BYTES = 1 << 35
# Piped input is kept for a second reading, so this bounds a temporary file.
PIPED_BYTES = 1 << 32
# Real models shrink by tens of times; a run of one byte shrinks by a thousand or more.
EXPANSION_RATIO = 250
# Text this short is harmless, however well it compresses.
EXPANSION_GRACE_BYTES = 1 << 23
# Blank and comment lines in a row.
FILLER_LINES = 10_000_000
# MPS lines outside the data sections. Each costs a Python call; a model has about ten.
OUTLINE_LINES = 1_000_000
# A solution file needs a few lines for each row and column of its model, and some for comments.
SOLUTION_LINES_PER_ENTRY = 20
SPARE_SOLUTION_LINES = 100_000
# Rows and columns together, and nonzeros, must fit the kernels' 32-bit indices.
DIMENSION = 1_000_000_000
ENTRIES = 2_000_000_000
# All the names of one kind, with one separator each.
NAME_BYTES = 1 << 31
# Rows or columns beyond the number of nonzeros: they cost memory, but no room in the file.
EMPTY_DIMENSION = 10_000_000
# Each right-hand side of a least-squares problem is made dense, with its x, and costs a solve.
# The files' entries pay for that: these many numbers and empty sides are free of charge.
FREE_DENSE_NUMBERS = 25_000_000
DENSE_NUMBERS_PER_ENTRY = 10_000
FREE_EMPTY_SIDES = 1_000


class LimitFault(Fault):
    """A limit is passed. Reading the file another way would not help."""


def too_many(things: str, limit: int, line: int = 0) -> LimitFault:
    return LimitFault(f"the limit of {limit:,} {things} is exceeded", line)
