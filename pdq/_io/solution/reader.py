"""Reads a solution file by the names of a model. The content tells the style."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from itertools import chain, islice
from typing import IO

from pdq._io.records import ModelRecord, ReadClaim
from pdq._io.solution import coin, glpk, highs, json_object
from pdq._io.solution.entries import Entries
from pdq._io.solution.pairs import read_pairs
from pdq._io.solution.table import table_in
from pdq._io.solution.text import Lines, lines_of
from pdq._io.text import Fault
from pdq._io.text.pasted import SPACES

_Reader = Callable[[Lines, Entries], None]

_OPENING_LINES = 8
_OPENING_WIDTH = 200
_SPACE = re.compile(f"[{SPACES}]")
_SOLVERS_READERS: dict[re.Pattern[str], _Reader] = {
    highs.RAW_OPENING: highs.read_raw,
    highs.PRETTY_OPENING: highs.read_pretty,
    highs.OLD_RAW_OPENING: highs.read_old_raw,
    coin.OPENING: coin.read_text,
    glpk.PRINTED_OPENING: glpk.read_printed,
    glpk.RAW_OPENING: glpk.read_raw,
}
# By their opening, the files that explain a failure.
_NOT_READ = {
    r"\d+ \d+\n\d( \d)? \S+\n": "CBC's gsolu style, or an old GLPK's; have CBC use -solution",
    r"GLPK .* SENSITIVITY": "GLPK's sensitivity report; have glpsol write with -o or -w",
    r"<\?xml|<CPLEXSolution": "XML, as CPLEX writes; list a name and a value on each line",
    r"(.*\n)*(Value of objective function:|Actual values of the variables)": (
        "lp_solve's printed output; keep only the lines with the variables' names and values"
    ),
    r"NAME.*\n(XU|XL|UL|LL|BS|ENDATA)\b|HiGHS(_basis_file)? v\d": "a basis, which has no values",
    r"(\*.*\n)*NAME.*\n(ROWS|OBJSENSE)|(\\.*\n)*(?i:m(in|ax)imi[sz]e)\n": (
        "a model; give the model first, and then its solution"
    ),
}


def parse_solution(source: IO[bytes], model: ModelRecord) -> ReadClaim:
    solution = Entries(model)
    if not coin.read_binary(source, solution):
        _read_text(lines_of(source, sum(model.A.shape)), solution)
    precision = solution.precision
    return ReadClaim(solution.claim(), precision if precision.is_rounded else None)


def _read_text(lines: Lines, solution: Entries) -> None:
    opening = list(islice(lines, _OPENING_LINES))
    if not opening:
        raise Fault("the file is empty")
    try:
        _reader_for(opening, solution)(chain(opening, lines), solution)
    except Fault:
        text = "".join(f"{text[:_OPENING_WIDTH]}\n" for _, text in opening)
        for pattern, style in _NOT_READ.items():
            if re.match(pattern, text):
                raise Fault(f"pdq check does not read this style: it is {style}") from None
        raise


def _reader_for(opening: Sequence[tuple[int, str]], solution: Entries) -> _Reader:
    first = opening[0][1][:_OPENING_WIDTH]
    if json_object.OPENING.match(first):
        return json_object.read_json
    for pattern, reader in _SOLVERS_READERS.items():
        if pattern.match(_with_plain_spaces(first)):
            return partial(_read_as_typed, reader)
    table = table_in(opening, solution)
    return read_pairs if table is None else table.read


def _read_as_typed(reader: _Reader, lines: Lines, solution: Entries) -> None:
    """A listing that was pasted from a document may have no-break spaces. So may a name."""
    if not any(_SPACE.search(name) for name in solution.names() if not name.isascii()):
        lines = ((line, plain) for line, text in lines if (plain := _with_plain_spaces(text)))
    reader(lines, solution)


def _with_plain_spaces(text: str) -> str:
    return text if text.isascii() else _SPACE.sub(" ", text).strip(" ")
