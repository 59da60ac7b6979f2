"""Characters that come with text pasted from a document, and the plain ones that they look like.

`Retyping` replaces them where they can be no part of a name. `look_alike_notes` then examines
the names that still hold any.
"""

import re
import unicodedata
from collections.abc import Sequence
from itertools import filterfalse
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pdq._io.text.faults import Fault, Note, first_note

SPACES = "\x85\xa0\u1680\u2000-\u200a\u2028\u2029\u202f\u205f\u2800\u3000"
INVISIBLES = "\xad\u034f\u061c\u180e\u200b-\u200f\u202a-\u202e\u2060-\u2064\u2066-\u2069\ufeff"
MINUS_SIGN = "\u2212"
DASHES = "\u02d7\u2010-\u2015\u2212\u2796\ufe58\ufe63\uff0d"
TIMES = "\xb7\xd7\u2217\u2219\u22c5\u2715\u2716\u2a2f\uff0a"
# Spelling needs these two in Persian, in the Indic scripts and in emoji.
_JOINERS = "\u200c\u200d"
# A byte that is not UTF-8 is decoded as U+DC00 plus its value. In Windows-1252 these are the
# no-break space, the two dashes and ×. In other code pages they are letters or parts of letters,
# so they count only among ASCII characters.
_LEGACY_SPACES = r"(?<![^\0-\x7f])\udca0++(?![^\0-\x7f])"
_LEGACY_DASH = r"[\udc96\udc97](?=[\s\d.])"
_LEGACY_TIMES = r"\udcd7(?![^\0-\x7f])"
_DASH = f"(?:[{DASHES}]|{_LEGACY_DASH})"
_ANY_DASH = f"{DASHES}\udc96\udc97"
_DIGITS = r"[0-9.]++"
# Greek and Cyrillic letters that are drawn as Latin ones are.
_LATIN_TWINS = str.maketrans(
    "ΑΒΕΖΗΙΚΜΝΟΡΤΥΧοАВЕКМНОРСТХаеорсухіјѕ", "ABEZHIKMNOPTYXoABEKMHOPCTXaeopcyxijs"
)


class _Rule(NamedTuple):
    """`plain` takes the place of `pattern`, but for its group `kept`, if it has one.

    It cannot match without one of `characters`, which are far quicker to look for.
    """

    characters: str
    pattern: str
    plain: str


class Dialect:
    """What is retyped in one format, outside its comments."""

    def __init__(self, comment: str, separators: str, rules: list[_Rule]) -> None:
        exponent = f"(?<![^{separators}{DASHES}])(?P<kept>{_DIGITS}[eEdD]){_DASH}(?=[0-9])"
        self.comment = comment
        self.rules = [
            _Rule(SPACES, f"[{SPACES}]", " "),
            _Rule("\udca0", _LEGACY_SPACES, " "),
            _Rule(INVISIBLES, f"(?!(?<=[^\\0-\\x7f])[{_JOINERS}])[{INVISIBLES}]", ""),
            _Rule(_ANY_DASH, exponent, "-"),
            *rules,
        ]

    def rules_for(self, text: str) -> list[_Rule]:
        return [rule for rule in self.rules if re.search(f"[{rule.characters}]", text)]


def _beside_a_name(operator: str, separators: str) -> str:
    """The operator at either end of a word, or after a coefficient."""
    number = f"{_DIGITS}(?:[eE][+-]?[0-9]++)?"
    return f"(?<![^{separators}])(?P<kept>{number})?{operator}|{operator}(?![^{separators}])"


_LP_SEPARATORS = r"\s+\-<>=:*^"
_LP_OPERATORS = (
    *((wide, wide, plain) for wide, plain in zip("＜＞＝：＋", "<>=:+", strict=True)),
    (_ANY_DASH, _DASH, "-"),
    (f"{TIMES}\udcd7", f"(?:[{TIMES}]|{_LEGACY_TIMES})", "*"),
)
MPS = Dialect(
    r"^\*.*|^NAME[ \t].*|\s\$\s.*",
    r"\s+\-",
    [_Rule(_ANY_DASH, rf"(?<!\S){_DASH}(?=[0-9.]|[iI][nN][fF])", "-")],
)
LP = Dialect(
    r"\\.*",
    _LP_SEPARATORS,
    [
        _Rule("≤≦⩽", "[≤≦⩽]", "<="),
        _Rule("≥≧⩾", "[≥≧⩾]", ">="),
        *(_Rule(it, _beside_a_name(sign, _LP_SEPARATORS), to) for it, sign, to in _LP_OPERATORS),
        _Rule("∞", f"(?<![^{_LP_SEPARATORS}])∞(?![^{_LP_SEPARATORS}])", "inf"),
    ],
)
_ASCII = bytes(range(128))
_FLAGS = re.MULTILINE | re.ASCII


class Retyping:
    """Retypes one file, chunk by chunk. `note` tells of the first change, if there was any."""

    def __init__(self, is_on: bool = True) -> None:
        self._is_on = is_on
        self._plain_words: set[bytes] = set()
        self.note: Note | None = None

    def retyped(self, chunk: bytes, lines_before: int, dialect: Dialect) -> bytes:
        if not self._is_on or chunk.isascii() or not dialect.rules_for(_unusual_characters(chunk)):
            return chunk
        # In most large files, such characters are only inside names, and those repeat.
        unseen = set(filterfalse(bytes.isascii, chunk.split())) - self._plain_words
        words = _decoded(b" ".join(unseen))
        rules = dialect.rules_for(words)
        if not any(re.search(rule.pattern, words, _FLAGS) for rule in rules):
            self._plain_words |= unseen
            return chunk
        text = _decoded(chunk)
        for rule in rules:
            pattern = f"(?P<comment>{dialect.comment})|{rule.pattern}"
            text = self._replaced(text, pattern, rule.plain, lines_before)
        return text.encode(errors="surrogateescape")

    def _replaced(self, text: str, pattern: str, plain: str, lines_before: int) -> str:
        first: list[re.Match[str]] = []

        def replacement(found: re.Match[str]) -> str:
            if found["comment"] is not None:
                return found[0]
            first[:] = first or [found]
            kept = found.groupdict().get("kept") or ""
            # One for one, so that the fixed format's columns hold.
            return kept + plain * (len(found[0]) - len(kept))

        result = re.sub(pattern, replacement, text, flags=_FLAGS)
        if first:
            line = lines_before + 1 + text.count("\n", 0, first[0].start())
            fate = f"read as {plain!r}" if plain else "ignored"
            note = Note(line, f"{described(first[0][0][-1])} is {fate}, and so are any others")
            self.note = min(self.note or note, note)
        return result


def _unusual_characters(chunk: bytes) -> str:
    try:
        chunk.decode()
    except UnicodeDecodeError:
        return "".join(set(_decoded(chunk)))
    return "".join(set(chunk.translate(None, _ASCII).decode()))


def _decoded(text: bytes) -> str:
    return text.decode(errors="surrogateescape")


def described(character: str) -> str:
    if "\udc80" <= character <= "\udcff":
        character = character.encode(errors="surrogateescape").decode("cp1252")
    return f"U+{ord(character):04X} ({unicodedata.name(character, 'control').lower()})"


def plain_spelling(name: str) -> str:
    """The name as someone would type it who saw it on a page."""
    name = re.sub(f"[{INVISIBLES}\ufe00-\ufe0f]", "", unicodedata.normalize("NFKC", name))
    return re.sub(f"[{SPACES}]", " ", re.sub(f"[{DASHES}]", "-", name)).strip(" ")


def look_alike_notes(
    kind: str, names: Sequence[str], lines: NDArray[np.int64], are_meant: bool
) -> list[Note]:
    """Warn of two names that look alike.

    Raises:
        Fault: They do, unless the names `are_meant` as they stand.
    """
    if "".join(names).isascii() or _all_look_different(names):
        return []
    unusual, taken = [k for k, name in enumerate(names) if not name.isascii()], set(names)
    looks: dict[str, str] = {}
    notes = []
    for k in unusual:
        name, plain = names[k], plain_spelling(names[k])
        look = plain.translate(_LATIN_TWINS)
        twin = next((it for it in (plain, look) if it != name and it in taken), None)
        if (twin := twin or looks.setdefault(look, name)) == name:
            continue
        odd = next((it for it in name if it not in twin), None) or max(name + twin)
        text = f"the {kind}s {name!r} and {twin!r} look alike, but differ by {described(odd)}"
        if not are_meant:
            raise Fault(f"{text}; retype or rename one", int(lines[k]))
        notes.append(Note(int(lines[k]), f"{text}; they are kept apart"))
    return first_note(notes)


def _all_look_different(names: Sequence[str]) -> bool:
    """A quick look at all of them at once."""
    text = "\n".join(names)
    looks = plain_spelling(text)
    if re.search("[\u0370-\u04ff]", looks):
        looks = looks.translate(_LATIN_TWINS)
    return looks == text or len({it.strip(" ") for it in looks.split("\n")}) == len(names)
