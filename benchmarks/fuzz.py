"""Feeds mutated files to the readers. Each must give a valid result or a ReadError.

python -m benchmarks.fuzz FOLDER_OR_FILE... --seconds 180 [--model FILE]
"""

import argparse
import bz2
import gzip
import lzma
import random
import re
import sys
import time
import traceback
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from pdq import InputError, Model, ReadError, check
from pdq._api.read import read_file
from pdq._io.matrix_market import read_matrix
from pdq._model import rebuilt, revalidated

_WORDS = [
    *b"NAME ROWS COLUMNS RHS RANGES BOUNDS ENDATA OBJSENSE OBJNAME MAX *SENSE:Maximize".split(),
    *b"N L G E UP LO FX FR MI PL BV LI UI SC 'MARKER' 'INTORG' 'INTEND'".split(),
    *b"coordinate array pattern symmetric skew-symmetric % $ $x * *x {} {0}".split(),
    *b"Maximize st Subject To: Bounds General End free <= >= = + - : \\ ( ) / [ ] ^ -> ;".split(),
    *"\xa0 \u200b \u2212 \xd7 \u2264 \u221e \ufeff".encode().split(),
    *b'1,5 1.234,5 , " ** { } null None Rows Columns name value sparse'.split(),
    *b"0 -0 1 -1 . 1e 1D2 1e20 -1e30 1.7e308 -1.7e308 1e999 5e-324 inf -inf nan".split(),
    *b"999999999 2147483647 2147483648 18446744073709551616 1e-99999999999999999999".split(),
    *(b"", b" ", b"\t", b"\r", b"\n", b"\0", b"\x1a", b"\xff\xfe", b"\x81", b"\x80" * 60),
    *("é".encode(), "\u2028".encode(), b"9" * 900, b"." + b"0" * 900 + b"1", b"x" * 300),
]
_COMPRESSORS: list[Callable[[bytes], bytes]] = [
    lambda text: gzip.compress(text, mtime=0),
    lambda text: bz2.compress(text, 1),
    lambda text: lzma.compress(text, preset=0),
]
_MODELS, _SOLUTIONS = (".mps", ".qps", ".lp", ".mtx"), (".sol", ".csv", ".json")
_LARGEST_SEED_BYTES = 1 << 16


def mutated(content: bytes, rng: random.Random) -> bytes:
    """A few edits of the text; at times also another encoding, compression and damage to those."""
    for _ in range(rng.choice((1, 1, 1, 2, 3, 8))):
        content = rng.choice((_edit_bytes, _edit_word, _edit_word, _edit_lines))(content, rng)
    text = content
    if rng.random() < 0.05:
        content = content.decode("latin-1").encode(rng.choice(("utf-16", "utf-16-be", "utf-32")))
    if rng.random() < 0.15:
        compress, cut = rng.choice(_COMPRESSORS), rng.randint(0, len(content))
        content = compress(content[:cut]) + compress(content[cut:])
    return _edit_bytes(content, rng) if content != text and rng.random() < 0.5 else content


def is_accepted(path: Path, model: Model | None = None) -> bool:
    """Read a file as its extension says. Raises unless the result is valid or a clear refusal.

    A solution is checked on `model`.
    """
    with warnings.catch_warnings(action="error"), raising_swallowed_errors():
        try:
            if model is not None and path.suffix in _SOLUTIONS:
                _check_solution(path, model)
            else:
                (_check_matrix if path.suffix == ".mtx" else _check_model)(path)
        except ReadError as error:
            # A stoch file's companions differ from it in their extensions.
            if not str(error).startswith(str(path).removesuffix("sto")):
                raise AssertionError("the message does not name the file") from error
            return False
    return True


@contextmanager
def raising_swallowed_errors() -> Iterator[None]:
    """A `noexcept` function cannot raise its IndexError: it calls this hook and carries on."""
    swallowed: list[BaseException | None] = []
    hook = sys.unraisablehook
    sys.unraisablehook = lambda unraisable: swallowed.append(unraisable.exc_value)
    try:
        yield
    finally:
        sys.unraisablehook = hook
    if swallowed:
        raise AssertionError(f"{swallowed[0]!r} was swallowed") from swallowed[0]


def _check_model(path: Path) -> None:
    model = read_file(path, relax_integers=True).model
    assert revalidated(model) is model, "the model is not canonical"
    rebuilt(model)


def _check_matrix(path: Path) -> None:
    matrix = read_matrix(str(path))
    assert np.isfinite(matrix.tocsc().data).all(), "an entry is not finite"


def _check_solution(path: Path, model: Model) -> None:
    try:
        check(model, path)
    except InputError as error:
        if "has no certificate" not in str(error):
            raise


def _edit_bytes(content: bytes, rng: random.Random) -> bytes:
    start = rng.randint(0, len(content))
    removed = rng.choice((0, 0, 1, 1, 1, 2, 9, len(content)))
    inserted = rng.choice((b"", rng.randbytes(1), b" " * rng.randint(1, 40), rng.choice(_WORDS)))
    return content[:start] + inserted + content[start + removed :]


def _edit_word(content: bytes, rng: random.Random) -> bytes:
    words = list(re.finditer(rb"\S+", content))
    if not words:
        return content
    old = rng.choice(words)
    new = rng.choice(_WORDS) if rng.random() < 0.6 else rng.choice(words)[0]
    if rng.random() < 0.7:
        # Later fields stay in their fixed columns.
        new = new.ljust(len(old[0]))
    if rng.random() < 0.2:
        return content.replace(old[0], new)
    return content[: old.start()] + new + content[old.end() :]


def _edit_lines(content: bytes, rng: random.Random) -> bytes:
    lines = content.split(b"\n")
    at = rng.randrange(len(lines))
    line, other = lines[at], rng.choice(lines)
    # Enough new names to make the tables grow.
    renamed = [re.sub(rb"\w{2,}", b"n%d" % k, line, count=1) for k in range(rng.choice((2, 300)))]
    shortened = line[: rng.randint(0, len(line))]
    lines[at : at + 1] = rng.choice(
        ([], [other], [line, other], [line, line], [line + other], [shortened], [line, *renamed])
    )
    return b"\n".join(lines)


def _seed_files(places: list[Path], suffixes: tuple[str, ...]) -> list[Path]:
    files = [file for place in places for file in (place, *sorted(place.rglob("*")))]
    return [
        file
        for file in files
        if file.suffix.lower() in suffixes and file.stat().st_size <= _LARGEST_SEED_BYTES
    ]


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.fuzz", description=__doc__)
    parser.add_argument("places", nargs="+", type=Path, help="small plain files, or their folders")
    parser.add_argument("--model", type=Path, help="also mutate the solutions of this model")
    parser.add_argument("--seconds", type=float, default=60, help="of CPU time")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--out", type=Path, default=Path("build/fuzz"), help="keeps failing files")
    options = parser.parse_args()
    model = read_file(options.model, True).model if options.model else None
    files = _seed_files(options.places, _MODELS + (_SOLUTIONS if model else ()))
    seeds = [(file.suffix.lower(), file.read_bytes()) for file in files]
    if not seeds:
        parser.error("found no small .mps, .qps, .lp or .mtx file")
    options.out.mkdir(parents=True, exist_ok=True)

    rng, outcomes = random.Random(options.seed), Counter[str]()
    deadline = time.process_time() + options.seconds
    while time.process_time() < deadline:
        suffix, content = rng.choice(seeds)
        # If a sanitizer ends the process, this file is the cause.
        path = options.out / f"current-{options.seed}{suffix}"
        path.write_bytes(mutated(content, rng))
        try:
            outcomes["read" if is_accepted(path, model) else "refused"] += 1
            path.unlink()
        except Exception:
            outcomes["failed"] += 1
            kept = path.replace(options.out / f"{options.seed}-{outcomes.total()}{suffix}")
            print(kept, traceback.format_exc(), sep="\n", file=sys.stderr)
    print(", ".join(f"{outcomes[kind]} {kind}" for kind in ("read", "refused", "failed")))
    return 1 if outcomes["failed"] else 0


if __name__ == "__main__":
    sys.exit(main())
