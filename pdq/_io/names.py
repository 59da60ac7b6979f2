"""What every format does with the names of rows, columns and models."""

import re
from collections.abc import Container, Sequence

from pdq._io.text.faults import first_of


def given_or_default(names: Sequence[str] | None, count: int, letter: str) -> list[str]:
    """Unnamed rows are R1, R2, … and unnamed columns C1, C2, … in every file."""
    return [f"{letter}{k + 1}" for k in range(count)] if names is None else list(names)


def unused_name(stem: str, taken: Container[str]) -> str:
    name, suffix = stem, 0
    while name in taken:
        suffix += 1
        name = f"{stem}{suffix}"
    return name


def renamed(names: list[str], stems: dict[int, str], refusal: str) -> tuple[list[str], list[str]]:
    """Distinct names, with the `stems` in their places, and a message that begins as `refusal`."""
    if not stems:
        return names, []
    written, taken, first = names.copy(), set(names), min(stems)
    for k, stem in stems.items():
        written[k] = unused_name(f"{stem}_{k + 1}", taken) if stem in taken else stem
        taken.add(written[k])
    change = f"{refusal} name {names[first]!r}; it is now {written[first]!r}"
    return written, [first_of(len(stems), change)]


def one_line(name: str) -> str:
    """The model's name as one line of a file would give it back."""
    return re.sub(r"[\x00-\x1f\ud800-\udfff]", " ", name).strip(" ")
