"""Unpacks gzip, bzip2 and xz, which are known by their content."""

import bz2
import gzip
import lzma
import zlib
from collections.abc import Callable, Iterator
from types import SimpleNamespace
from typing import IO, Any

from pdq._io.text import limits
from pdq._io.text.faults import Fault

_OPENERS: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ\0": lzma.open,
}
_OTHER_ARCHIVES = {b"PK\3\4": "zip", b"\x28\xb5\x2f\xfd": "Zstandard", b"7z\xbc\xaf": "7-Zip"}


def decompressed(source: IO[bytes], block_bytes: int) -> Iterator[bytes]:
    """The content from its start, in blocks of `block_bytes`. Only the last may be shorter."""
    source.seek(0)
    head, total = source.read(8), 0
    source.seek(0)
    for magic, kind in _OTHER_ARCHIVES.items():
        if head.startswith(magic):
            raise Fault(f"this is a {kind} archive: unpack it, or use gzip, bzip2 or xz")
    # Bytes read ahead would count as unpacked, and let a bomb run on; gzip asks for 128 KiB.
    packed = SimpleNamespace(read=lambda size: source.read(min(size, 512 + source.tell() // 16)))
    stream = next((it(packed) for magic, it in _OPENERS.items() if head.startswith(magic)), source)
    while block := _next_block(stream, block_bytes):
        total += len(block)
        if total > limits.TEXT_BYTES:
            raise limits.too_many("bytes of text", limits.TEXT_BYTES)
        if total > limits.EXPANSION_GRACE_BYTES + limits.EXPANSION_RATIO * source.tell():
            raise limits.LimitFault(
                f"the file expands more than {limits.EXPANSION_RATIO} times, which is the limit; "
                "if you trust it, decompress it first"
            )
        yield block


def _next_block(stream: IO[bytes], size: int) -> bytes:
    try:
        return stream.read(size)
    except EOFError:
        raise Fault("the compressed file is cut off") from None
    except (OSError, zlib.error, lzma.LZMAError) as error:
        if getattr(error, "errno", None):
            raise
        raise Fault(f"the file is damaged: {error}") from error
