"""Tells a name from arithmetic that LP format lacks. `(`, `)` and `/` are legal in names."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from pdq._io.text import Fault, Note, first_note
from pdq._io.text.pasted import DASHES, MINUS_SIGN, SPACES, TIMES, described

_PASTED = f"{SPACES}{DASHES}{TIMES}≤≦⩽≥≧⩾＜＞＝＋÷⁄∕／²³"
_PASTED_OPERATOR = re.compile(f"[{_PASTED}]")
_OPERATORS = re.compile(f"[{_PASTED}(){{}}/|,;]")
_COEFFICIENT = re.compile(r"^[\d.]+([eE]\d+)?")
_FUNCTION = r"(?:abs|max|min|sum|sqrt|log|ln|exp|pow)\("
# Shapes that a name seldom has. With another variable inside, they are sure to be mistakes.
_GROUP_QUOTIENT_OR_LIST = re.compile(
    r"^[({]|^[^()]*/[\d.]+(e\d+)?$|[)}]/[\d.]+$|^\|.*\|$|[;,.]$", re.I
)
# Shapes that many a name has. With another variable inside, they are doubtful.
_RATIO_OR_CALL = re.compile(f"/|^{_FUNCTION}", re.I)
_ADVICE = "LP format has only sums of terms like '2.5 x': multiply out, or rename the variable"
_ALL_BUT_BRACKETS = bytes(set(range(256)) - set(b"(){}\n"))
_BRACES_AS_PARENTHESES = bytes.maketrans(b"{}", b"()")
# Deeper nesting counts as unbalanced, which keeps the work linear.
_DEEPEST = 8


def arithmetic_notes(text: str, names: Sequence[str], lines: NDArray[np.int64]) -> list[Note]:
    """Warn of names that may be expressions. `text` has each of `names` on a line.

    Raises:
        Fault: One of them can hardly be anything else.
    """
    if not _may_hold_arithmetic(text):
        return []
    taken, notes = set(names), []
    # A sum in brackets is cut in two at its sign: one name never closes, and another never opens.
    is_cut = set(_unmatched(text)) >= set(b"()")
    for name, line in zip(names, lines, strict=True):
        pasted, is_unbalanced = _PASTED_OPERATOR.search(name), bool(_unmatched(name))
        is_odd = pasted or is_unbalanced or _GROUP_QUOTIENT_OR_LIST.search(name)
        if not (is_odd or _RATIO_OR_CALL.search(name)):
            continue
        operands = (_COEFFICIENT.sub("", it) for it in _OPERATORS.split(name.removesuffix(".")))
        holds_a_variable = not taken.isdisjoint(operands)
        subject = f"{name!r}, with {described(pasted[0])}," if pasted else repr(name)
        if MINUS_SIGN in name or (is_odd and holds_a_variable) or (is_cut and is_unbalanced):
            advice = "retype it with + and -, or rename the variable" if pasted else _ADVICE
            cause = f"{subject} would be the name of a new variable, not arithmetic; {advice}"
            raise Fault(cause, int(line))
        if is_odd or holds_a_variable:
            note = f"{subject} is read as the name of one variable, not as arithmetic"
            notes.append(Note(int(line), note))
    return first_note(notes)


def _may_hold_arithmetic(text: str) -> bool:
    """A quick look at all the names at once. Most models' are like x(1,2), and pass it."""
    return (
        (not text.isascii() and _PASTED_OPERATOR.search(text) is not None)
        or any(mark in text for mark in ("/", "|\n", ";\n", ",\n", ".\n"))
        or re.search(rf"\n(?:[({{]|{_FUNCTION})", "\n" + text, re.I) is not None
        or bool(_unmatched(text))
    )


def _unmatched(lines: str) -> bytes:
    """The brackets that have no partner on their line, as parentheses."""
    marks = lines.encode().translate(_BRACES_AS_PARENTHESES, _ALL_BUT_BRACKETS)
    for _ in range(_DEEPEST):
        marks = marks.replace(b"()", b"")
    return marks.replace(b"\n", b"")
