"""How pdq words the refusal of integer columns, and their relaxation."""

from collections.abc import Sequence

_MOST_NAMED = 3


def refusal(kind: str, names: Sequence[str], remedy: str) -> str:
    """`kind` is "column" or "variable". `remedy` says how to ask for the relaxation."""
    listed, others = list(names[:_MOST_NAMED]), len(names) - _MOST_NAMED
    *first, last = [*listed, f"{others:,} more"] if others > 0 else listed
    subject = f"{kind}s {', '.join(first)} and {last} are" if first else f"{kind} {last} is"
    return (
        f"{subject} integer or binary, and pdq solves continuous problems only; for the "
        f"relaxation, which allows fractions, {remedy}"
    )


def relaxation(count: int) -> str:
    columns = "1 integer column was" if count == 1 else f"{count:,} integer columns were"
    return f"{columns} relaxed, so this is the answer to the relaxation"


def marked(message: str, count: int) -> str:
    """`message`, which goes on to say so if `count` columns were relaxed."""
    return f"{message}; {relaxation(count)}" if count else message
