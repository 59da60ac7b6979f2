"""Files that are written whole or not at all."""

import bz2
import gzip
import io
import lzma
import os
import shutil
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import IO

# The highest levels take several times as long, to save a few percent on model files.
COMPRESSORS: dict[str, Callable[[IO[bytes]], io.BufferedIOBase]] = {
    # With no name or time in the header, equal models give equal files.
    ".gz": lambda file: gzip.GzipFile("", "wb", compresslevel=4, fileobj=file, mtime=0),
    ".bz2": partial(bz2.BZ2File, mode="wb"),
    ".xz": partial(lzma.LZMAFile, mode="wb", preset=2),
}


def write_text(path: str, pieces: Iterable[str]) -> None:
    write_bytes(path, map(str.encode, pieces))


def write_bytes(path: str, pieces: Iterable[bytes]) -> None:
    """Compress them as the extension says. On any failure `path` stays as it was."""
    compressor = COMPRESSORS.get(Path(path).suffix.lower())
    with replacing(path) as file, compressor(file) if compressor else file as stream:
        for piece in pieces:
            stream.write(piece)


def require_writable(path: str) -> None:
    """Raise now what `replacing` would raise later, and change nothing."""
    if not os.path.exists(path) or os.path.isfile(path) or os.path.isdir(path):
        with suppress(_DryRun), replacing(path):
            raise _DryRun


class _DryRun(Exception):
    pass


@contextmanager
def replacing(path: str) -> Iterator[IO[bytes]]:
    """A file that takes the place of `path` when the block ends without an exception."""
    if os.path.exists(path) and not os.path.isfile(path):
        # A pipe or a device must not be replaced, and a directory raises the usual error here.
        with open(path, "wb") as file:
            yield file
        return
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".pdq-{os.urandom(8).hex()}.tmp")
    try:
        if target.exists():
            # Renaming alone would get round the write protection of the old file.
            target.open("ab").close()
        with draft.open("xb") as file:
            yield file
        with draft.open("ab") as written:  # The block may have closed the file.
            os.fsync(written.fileno())
        with suppress(FileNotFoundError):
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        if error.errno is None:
            raise
        raise OSError(error.errno, error.strerror, path) from None
    finally:
        with suppress(OSError):
            draft.unlink()
