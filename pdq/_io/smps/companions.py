"""Tells the three kinds of SMPS file apart, and finds those that belong together."""

import os
import re
from collections.abc import Iterable
from contextlib import suppress
from itertools import islice
from pathlib import PurePath
from typing import IO

from pdq._core import ReadError
from pdq._io.lp.reader import opens_as_pdq_writes
from pdq._io.mps.origin import Origin
from pdq._io.text import Fault, decode, format_suffix, line_chunks, open_source, opening_of
from pdq._io.text.atomic import COMPRESSORS

_ONLY_CORES = (".cor", ".core")
CORE = (*_ONLY_CORES, ".mps", ".qps", ".lp")
TIME = (".tim", ".time")
STOCH = (".sto", ".stoch")
MOST_LISTED = 12

_FILLER = rb"(?:[ \t]*(?:[*$].*)?\n)*+"
# Some stoch files open with NAME, and some with no title at all.
_OPENING = _FILLER + rb"[ \t]*(?:NAME\b.*\n" + _FILLER + rb"[ \t]*)?(?:%b)\s"
_STOCH_OPENING = re.compile(_OPENING % b"STOCH|INDEP|BLOCKS|SCENARIOS", re.I)
_TIME_OPENING = re.compile(_OPENING % b"TIME|PERIODS", re.I)
_NODES_ROW = re.compile(rb"^ [ELG]  \S+@1$", re.M)
_NODES_TERM = re.compile(rb"\S@1\s")


def looks_like_stoch(opening: bytes) -> bool:
    return bool(_STOCH_OPENING.match(opening))


def looks_like_time(opening: bytes) -> bool:
    return bool(_TIME_OPENING.match(opening))


def listed_files(name: str, source: IO[bytes], opening: bytes) -> list[str]:
    """The core, time and stoch file, if this is SCIP's list. They lie relative to its folder."""
    if not _names_in(opening):
        return []
    # A last line without its line feed is a chunk of its own.
    if not (names := _names_in(b"".join(islice(line_chunks(source), 2)))):
        return []
    paths = []
    for kind, suffixes in (("core", CORE), ("time", TIME), ("stoch", STOCH)):
        if len(found := [each for each in names if format_suffix(each) in suffixes]) != 1:
            need = f"one {kind} file ({', '.join(suffixes)})"
            raise Fault(f"a list of a program's files needs {need}, but has {len(found)}")
        paths.append(os.path.join(os.path.dirname(name), found[0]))
    return paths


def _names_in(text: bytes) -> list[str]:
    """Its first lines, if each is the name of an SMPS file."""
    lines = [decode(line).strip() for line in text.split(b"\n", MOST_LISTED)[:MOST_LISTED]]
    names = [line for line in lines if line and not line.startswith(("*", "#"))]
    return names if all(format_suffix(it) in (*CORE, *TIME, *STOCH) for it in names) else []


def companions_of(name: str) -> list[str]:
    """The other files that reading this one would read, as far as they can be found."""
    with suppress(ReadError), open_source(name) as source:
        opening = opening_of(source)
        if looks_like_stoch(opening) or format_suffix(name) in STOCH:
            return [core_of(name), time_file_of(name)]
        return listed_files(name, source, opening)
    return []


def core_of(stoch: str) -> str:
    return _companion(stoch, CORE, "core file", "--core, or core= in Python")


def time_file_of(stoch: str) -> str:
    return _companion(stoch, TIME, "time file", "--time-file, or time= in Python")


def stoch_files_of(core: str) -> list[str]:
    """Those beside a file that may have it as their core."""
    if format_suffix(core) not in CORE:
        return []
    folder, name = os.path.split(core)
    stochs = _files_in(folder, STOCH)
    cores = _files_in(folder, CORE) if stochs else []
    is_surely_a_core = format_suffix(core) in _ONLY_CORES
    return [
        os.path.join(folder, stoch)
        for stoch in stochs
        if (is_surely_a_core or _stem(stoch).startswith(_stem(name)))
        and os.path.join(folder, name) in _candidates(folder, stoch, cores)
    ]


def one_of(paths: list[str]) -> str:
    if len(paths) == 1:
        return paths[0]
    more = len(paths) - MOST_LISTED
    return f"one of {', '.join(paths[:MOST_LISTED])}" + (f" and {more} more" if more > 0 else "")


def _companion(stoch: str, suffixes: tuple[str, ...], kind: str, option: str) -> str:
    if stoch == "-":
        raise ReadError(f"standard input: a stoch file needs its {kind}; name it with {option}")
    folder, name = os.path.split(stoch)
    found = _candidates(folder, name, _files_in(folder, suffixes))
    if len(found) == 1:
        return found[0]
    if found:
        cause = f"its {kind} could be {one_of(found)}; choose"
    else:
        cause = f"there is no {kind} ({', '.join(suffixes)}) beside it; name one"
    raise ReadError(f"{stoch}: {cause} with {option}")


def _candidates(folder: str, stoch: str, names: list[str]) -> list[str]:
    best = _best_matches(stoch, names)
    models = (it for it in best[:MOST_LISTED] if format_suffix(it) not in (*_ONLY_CORES, *TIME))
    written = [name for name in models if _is_equivalent(os.path.join(folder, name))]
    if written:
        return _candidates(folder, stoch, [name for name in names if name not in written])
    return [os.path.join(folder, name) for name in best]


def _best_matches(stoch: str, names: list[str]) -> list[str]:
    """Those with the longest stem that begins the stoch file's, or else all."""
    related = [name for name in names if _stem(stoch).startswith(_stem(name))]
    longest = max(map(len, map(_stem, related)), default=0)
    best = [name for name in related if len(_stem(name)) == longest]
    # An LP file beside an MPS file of the same stem is that model again, for reading.
    return [name for name in best if format_suffix(name) != ".lp"] or best or names


def _is_equivalent(path: str) -> bool:
    """What `pdq convert` writes often has the stoch file's stem, but is no core."""
    with suppress(ReadError), open_source(path) as source:
        opening = next(line_chunks(source), b"")
        if opens_as_pdq_writes(opening):
            return bool(_NODES_TERM.search(opening))
        return Origin(opening).opens_as_pdq_writes and bool(_NODES_ROW.search(opening))
    return False


def _files_in(folder: str, suffixes: Iterable[str]) -> list[str]:
    with suppress(OSError), os.scandir(folder or ".") as entries:
        # Most names are turned away by the first test, which is much the quicker.
        likely = re.compile("|".join(map(re.escape, suffixes)), re.I).search
        return sorted(
            entry.name
            for entry in entries
            if likely(entry.name)
            and format_suffix(entry.name) in suffixes
            and not entry.name.startswith(".")
            and not entry.is_dir()
        )
    return []


def _stem(name: str) -> str:
    path = PurePath(name.lower())
    return PurePath(path.stem).stem if path.suffix in COMPRESSORS else path.stem
