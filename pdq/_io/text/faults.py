"""What a reader has to say about a file: one fault that stops it, or notes that do not."""

from dataclasses import dataclass, replace


class Fault(Exception):
    """Why a file cannot be read. `line` is 0 when no line is to blame."""

    def __init__(self, cause: str, line: int = 0) -> None:
        super().__init__(cause)
        self.cause = cause
        self.line = line


@dataclass(frozen=True, order=True)
class Note:
    """A warning, with the first line that earned it and the number of places that did."""

    line: int
    text: str
    places: int = 1

    def message(self, file: str) -> str:
        return f"{located(file, self.line)}: {first_of(self.places, self.text)}"


def first_note(notes: list[Note]) -> list[Note]:
    """The earliest of some like notes, if there are any, standing for them all."""
    return [replace(min(notes), places=len(notes))] if notes else []


def first_of(count: int, text: str) -> str:
    """`text` describes the first of `count` like cases."""
    return f"{text} (and {count - 1} more like it)" if count > 1 else text


def located(file: str, line: int) -> str:
    return f"{file}, line {line}" if line else file
