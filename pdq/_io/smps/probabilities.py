"""Probabilities are used as written. So they must sum to 1, but for rounding."""

from pdq._io.text import Fault, Note

# Published files miss 1 by up to 1e-3.
WARNED_ERROR = 1e-4
REFUSED_ERROR = 1e-2


def misses_one(total: float, error: float = WARNED_ERROR) -> bool:
    # Decimals that miss by just the error must not count, however they round.
    return not abs(total - 1) <= error * (1 + 1e-6)


def total_notes(line: int, subject: str, total: float) -> list[Note]:
    """Raises `Fault` if rounding cannot explain the `total`."""
    text = f"{subject} sum to {total:.8g}, not to 1"
    if misses_one(total, REFUSED_ERROR):
        raise Fault(f"{text}; they may miss it by {REFUSED_ERROR:g} at the most", line)
    return [Note(line, f"{text}; they are used as written")] if misses_one(total) else []
