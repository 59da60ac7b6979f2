"""From a path to chunks of whole lines, for any format: decompression, encodings, line ends."""

import bz2
import codecs
import gzip
import io
import lzma
import shutil
import sys
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from tempfile import SpooledTemporaryFile
from typing import IO

from pdq._io._findings import Fault

STDIN = "-"
# Large enough to hide the cost of a Python call, small enough to stay in the cache.
CHUNK_BYTES = 1 << 18
# Piped input beyond this size waits in a temporary file.
_SPOOL_BYTES = 1 << 26
_LONGEST_QUOTE = 60

_DECOMPRESSORS: dict[bytes, Callable[[IO[bytes]], io.BufferedIOBase]] = {
    b"\x1f\x8b": lambda file: gzip.GzipFile(fileobj=file, mode="rb"),
    b"BZh": bz2.BZ2File,
    b"\xfd7zXZ\0": lzma.LZMAFile,
}
_OTHER_ARCHIVES = {b"PK\3\4": "zip", b"\x28\xb5\x2f\xfd": "Zstandard", b"7z\xbc\xaf": "7-Zip"}


@contextmanager
def open_source(path: str) -> Iterator[IO[bytes]]:
    """Open a file or standard input so that it can be read more than once."""
    with ExitStack() as stack:
        try:
            source = _stdin() if path == STDIN else stack.enter_context(open(path, "rb"))
            if path == STDIN or not source.seekable():
                spool = stack.enter_context(SpooledTemporaryFile(_SPOOL_BYTES))
                shutil.copyfileobj(source, spool)
                source = spool
        except (OSError, ValueError) as error:
            raise Fault(f"cannot be read: {getattr(error, 'strerror', None) or error}") from error
        yield source


def line_chunks(source: IO[bytes]) -> Iterator[bytes]:
    """The text from its start, in UTF-8 or a legacy code page, with LF after every line.

    Raises:
        Fault: The next line cannot be read. The caller knows its number.
    """
    try:
        for chunk in _whole_lines(_with_line_feeds(_narrowed(_decompressed(source)))):
            if (nul := chunk.find(b"\0")) >= 0:
                yield chunk[: chunk.rfind(b"\n", 0, nul) + 1]
                raise Fault("found a NUL byte: the file is damaged, or is not text")
            yield chunk
    except EOFError as error:
        raise Fault("the compressed file is cut off") from error
    except UnicodeError as error:
        raise Fault("the UTF-16 or UTF-32 text is damaged, here or further on") from error
    except (OSError, zlib.error, lzma.LZMAError) as error:
        raise Fault(f"the file is damaged: {error}") from error


def decode(text: bytes) -> str:
    """UTF-8 if it is valid, or else a Western code page. Distinct bytes stay distinct."""
    for encoding in ("utf-8", "cp1252"):
        with suppress(UnicodeDecodeError):
            return text.decode(encoding)
    return text.decode("latin-1")


def quoted(text: bytes) -> str:
    """A piece of the file, fit for a message."""
    shown = decode(text)
    return repr(shown if len(shown) <= _LONGEST_QUOTE else shown[:_LONGEST_QUOTE] + "...")


def _stdin() -> IO[bytes]:
    if sys.stdin is None:
        raise OSError("it is closed")
    if hasattr(sys.stdin, "buffer"):
        return sys.stdin.buffer
    return io.BytesIO(sys.stdin.read().encode())


def _decompressed(source: IO[bytes]) -> Iterator[bytes]:
    source.seek(0)
    head = source.read(8)
    source.seek(0)
    for magic, kind in _OTHER_ARCHIVES.items():
        if head.startswith(magic):
            raise Fault(f"this is a {kind} archive: unpack it, or use gzip, bzip2 or xz")
    for magic, decompressor in _DECOMPRESSORS.items():
        if head.startswith(magic):
            with decompressor(source) as stream:
                yield from iter(lambda: stream.read(CHUNK_BYTES), b"")
            return
    yield from iter(lambda: source.read(CHUNK_BYTES), b"")


def _narrowed(blocks: Iterator[bytes]) -> Iterator[bytes]:
    """Drop a byte-order mark, and turn UTF-16 or UTF-32 into UTF-8."""
    first = next(blocks, b"")
    encoding = _wide_encoding(first)
    if encoding is None:
        yield first.removeprefix(codecs.BOM_UTF8)
        yield from blocks
        return
    decoder = codecs.getincrementaldecoder(encoding)()
    yield decoder.decode(first).encode()
    for block in blocks:
        yield decoder.decode(block).encode()
    yield decoder.decode(b"", final=True).encode()


def _wide_encoding(head: bytes) -> str | None:
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    # Without a mark, the opening ASCII character gives UTF-16 away.
    zeros = tuple(byte == 0 for byte in head[:2])
    return (
        "utf-16-le" if zeros == (False, True) else "utf-16-be" if zeros == (True, False) else None
    )


def _with_line_feeds(blocks: Iterable[bytes]) -> Iterator[bytes]:
    after_return = False
    for block in blocks:
        text = block.removeprefix(b"\n") if after_return else block
        after_return = block.endswith(b"\r")
        yield text.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in text else text


def _whole_lines(blocks: Iterable[bytes]) -> Iterator[bytes]:
    pending: list[bytes] = []
    for block in blocks:
        lines, newline, rest = block.rpartition(b"\n")
        if newline:
            yield b"".join([*pending, lines, newline])
            pending.clear()
        pending.append(rest)
    if any(pending):
        yield b"".join([*pending, b"\n"])
