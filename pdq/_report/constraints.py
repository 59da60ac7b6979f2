"""A model's rows and bounds as a person would write them, with the names just as they are."""

import math
from collections.abc import Iterator

from pdq._io.names import given_or_default
from pdq._model import Model

# A longer row goes on in the next line.
WIDTH = 100


def row_lines(model: Model) -> Iterator[str]:
    A, (rows, columns) = model.A.tocsr(), model.A.shape
    names = given_or_default(model.col_names, columns, "C")
    for i, name in enumerate(given_or_default(model.row_names, rows, "R")):
        entries = slice(A.indptr[i], A.indptr[i + 1])
        pairs = zip(A.data[entries].tolist(), A.indices[entries].tolist(), strict=True)
        terms = [_term(value, names[j], k == 0) for k, (value, j) in enumerate(pairs)]
        words = _between(float(model.row_lower[i]), terms or ["0"], float(model.row_upper[i]))
        yield from _wrapped(f"{name}:", words)


def bound_lines(model: Model) -> Iterator[str]:
    names = given_or_default(model.col_names, len(model.c), "C")
    lower, upper = model.col_lower.tolist(), model.col_upper.tolist()
    for name, *bounds in zip(names, lower, upper, strict=True):
        if not all(map(math.isinf, bounds)):
            yield " ".join(_between(bounds[0], [name], bounds[1]))


def _between(lower: float, words: list[str], upper: float) -> list[str]:
    if lower == upper:
        return [*words, f"= {_number(lower)}"]
    if upper == math.inf:
        return [*words, f">= {_number(lower)}"]
    before = [] if lower == -math.inf else [f"{_number(lower)} <="]
    return [*before, *words, f"<= {_number(upper)}"]


def _term(value: float, name: str, is_first: bool) -> str:
    sign = ("-" if is_first else "- ") if value < 0 else ("" if is_first else "+ ")
    return f"{sign}{name}" if abs(value) == 1 else f"{sign}{_number(abs(value))} {name}"


def _number(value: float) -> str:
    """With every digit, since a conflict may lie in the last."""
    return repr(value + 0.0).removesuffix(".0")


def _wrapped(line: str, words: list[str]) -> Iterator[str]:
    for k, word in enumerate(words):
        if k and len(line) + len(word) >= WIDTH:
            yield line
            line = "   "
        line += f" {word}"
    yield line
