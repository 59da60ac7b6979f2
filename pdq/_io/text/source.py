"""From a path to chunks of whole lines, for any format: decompression, encodings, line ends."""

import codecs
import io
import json
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import chain
from tempfile import SpooledTemporaryFile
from typing import IO, Any

from pdq._core import ReadError
from pdq._io.text import limits
from pdq._io.text.compression import decompressed
from pdq._io.text.faults import Fault, located
from pdq._io.text.limits import too_many

_STDIN = "-"
# Large enough to hide the cost of a Python call, small enough to stay in the cache.
CHUNK_BYTES = 1 << 18
# Piped input beyond this size waits in a temporary file.
_SPOOL_BYTES = 1 << 26
_OPENING_BYTES = 1 << 14
_LONGEST_QUOTE = 60
_NOT_TEXT = "found a NUL byte: the file is damaged, or is not text"


@contextmanager
def open_source(path: str) -> Iterator[IO[bytes]]:
    """Open a file or standard input so that it can be read more than once.

    Raises:
        ReadError: For a `Fault` here or in the block, with the file and the line.
    """
    try:
        with _rewindable(path) as source:
            yield source
    except Fault as fault:
        raise ReadError(f"{located(label_of(path), fault.line)}: {fault.cause}") from None


def label_of(path: str) -> str:
    return "standard input" if path == _STDIN else path


@contextmanager
def _rewindable(path: str) -> Iterator[IO[bytes]]:
    with ExitStack() as stack:
        try:
            source = _stdin() if path == _STDIN else stack.enter_context(open(path, "rb"))
            if path == _STDIN or not source.seekable():
                spool = stack.enter_context(SpooledTemporaryFile(_SPOOL_BYTES))
                source = io.BufferedReader(_RewindablePipe(source, spool))
        except (OSError, ValueError) as error:
            raise _unreadable(error) from error
        yield source


def line_chunks(source: IO[bytes], longest_line: int | None = None) -> Iterator[bytes]:
    """The text from its start, in UTF-8 or a legacy code page, with LF after every line.

    Raises:
        Fault: The next line cannot be read. The caller knows its number.
    """
    try:
        text = _with_line_feeds(_narrowed(decompressed(source, CHUNK_BYTES)))
        for chunk in _whole_lines(text, longest_line or limits.LINE_BYTES):
            if (nul := chunk.find(b"\0")) >= 0:
                yield chunk[: chunk.rfind(b"\n", 0, nul) + 1]
                raise Fault(_NOT_TEXT)
            yield chunk
    except UnicodeError as error:
        raise Fault("the UTF-16 or UTF-32 text is damaged, here or further on") from error
    except (OSError, ValueError) as error:
        raise _unreadable(error) from error


def opening_of(source: IO[bytes]) -> bytes:
    """The first lines, which tell the format and the writer."""
    with suppress(Fault):  # The reader will meet it again, and know its line.
        return next(line_chunks(source), b"")[:_OPENING_BYTES]
    return b""


def _western_character(error: Any) -> tuple[str, int]:
    """Windows-1252 lacks five bytes, which are taken as Latin-1."""
    byte = error.object[error.start : error.start + 1]
    return byte.decode("cp1252", "ignore") or chr(byte[0]), error.start + 1


codecs.register_error("pdq.western", _western_character)


def decode(text: bytes) -> str:
    """UTF-8, in which any other byte is one of Windows-1252."""
    return text.decode(errors="pdq.western")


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


def _unreadable(error: Exception) -> Fault:
    return Fault(f"cannot be read: {getattr(error, 'strerror', None) or error}")


class _RewindablePipe(io.RawIOBase):
    """Keeps what has been read. It reads on demand, so a fault in endless input is still met."""

    def __init__(self, pipe: IO[bytes], spool: IO[bytes]) -> None:
        self._pipe = pipe
        self._spool = spool
        self._has_ended = False

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        """Only within what has been read."""
        return self._spool.seek(offset, whence)

    def readinto(self, buffer: Any) -> int:
        block = self._spool.read(len(buffer))
        if not block and not self._has_ended:
            block = self._pipe.read(len(buffer))
            # A terminal would wait for more if it were asked again.
            self._has_ended = not block
            if self._spool.tell() + len(block) > limits.PIPED_BYTES:
                raise too_many("bytes of piped input", limits.PIPED_BYTES)
            self._spool.write(block)
        buffer[: len(block)] = block
        return len(block)


def _narrowed(blocks: Iterator[bytes]) -> Iterator[bytes]:
    """Drop a byte-order mark, and turn UTF-16 or UTF-32 into UTF-8."""
    # As JSON does, these formats begin in ASCII, which gives away an encoding without a mark.
    if (encoding := json.detect_encoding(first := next(blocks, b""))).startswith("utf-8"):
        return chain([first.removeprefix(codecs.BOM_UTF8)], blocks)
    return map(str.encode, codecs.iterdecode(chain([first], blocks), encoding))


def _with_line_feeds(blocks: Iterable[bytes]) -> Iterator[bytes]:
    after_return = False
    for block in blocks:
        text = block.removeprefix(b"\n") if after_return else block
        after_return = block.endswith(b"\r")
        yield text.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in text else text


def _whole_lines(blocks: Iterable[bytes], longest: int) -> Iterator[bytes]:
    """Blocks are shorter than the longest line allowed, so only a line that spans them can fail."""
    pending = bytearray()
    for block in blocks:
        first_end = block.find(b"\n")
        if len(pending) + (len(block) if first_end < 0 else first_end) > longest:
            if b"\0" in pending:
                raise Fault(_NOT_TEXT)
            raise too_many("bytes in a line", longest)
        lines, newline, rest = block.rpartition(b"\n")
        if newline:
            yield b"".join([pending, lines, newline])
            pending.clear()
        pending += rest
    if pending:
        yield bytes(pending + b"\n")
