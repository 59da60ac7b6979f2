"""A core file: its model, and the names by which the other two files refer to it."""

from typing import IO

from pdq._core.names import spelling_hint
from pdq._io.mps.interpreter import Interpreter
from pdq._io.mps.origin import origin_of
from pdq._io.mps.reader import parse_mps
from pdq._io.smps.lines import Lines
from pdq._io.text.pasted import Retyping
from pdq._io.text.source import decode, opening_of, quoted

# In place of a row's index.
OBJECTIVE = -1
DROPPED = -2


class Core:
    """`sets` has the names of the sets that count in RHS, RANGES and BOUNDS, if they have names."""

    def __init__(self, source: IO[bytes], retyping: Retyping) -> None:
        parser, outline = parse_mps(source, origin_of(opening_of(source)), retyping)
        reader = Interpreter(parser, outline)
        self.model, self.stated_rows = reader.record(), reader.constraints()
        self.notes, self.is_from_pdq = reader.notes, reader.is_from_pdq
        self.integer_columns = reader.integer_columns()
        # What turns the costs and the objective's right-hand side, as written, into the model's.
        self.cost_sign = -1.0 if outline.costs_are_negated else 1.0
        self.constant_sign = 1.0 if outline.origin.states_constant_as_is else -1.0
        self.sets = {section: decode(name) for section, name in parser.first_sets().items() if name}
        self.row_names, self.col_names = self.model.row_names or [], self.model.col_names or []
        objective, free_rows = reader.n_rows()
        self.columns = {name: j for j, name in enumerate(self.col_names)}
        self.rows = {name: OBJECTIVE if name == objective else DROPPED for name in free_rows}
        self.rows |= {name: i for i, name in enumerate(self.row_names)}

    def lines_of(self, source: IO[bytes], retyping: Retyping) -> Lines:
        names = {*self.rows, *self.columns, *self.sets.values()}
        return Lines(source, retyping, names, is_fixed=any(" " in name for name in names))

    def row(self, word: bytes, lines: Lines) -> int:
        return _find("row", self.rows, word, lines)

    def column(self, word: bytes, lines: Lines) -> int:
        return _find("column", self.columns, word, lines)


def _find(kind: str, places: dict[str, int], word: bytes, lines: Lines) -> int:
    name = decode(word)
    if name not in places:
        raise lines.fault(f"the core has no {kind} {quoted(word)}{spelling_hint(name, [*places])}")
    return places[name]
