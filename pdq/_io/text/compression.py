"""Unpacks gzip, bzip2 and xz in bounded memory. `lzma.LZMAFile` takes no memory limit."""

import bz2
import lzma
import zlib
from collections.abc import Callable, Iterator
from typing import IO, Protocol

from pdq._io.text import limits
from pdq._io.text.faults import Fault
from pdq._io.text.limits import LimitFault, too_many

# What follows a stream in its block is copied, so a small block keeps many short streams cheap.
_PACKED_BLOCK_BYTES = 1 << 14
# Few real files give this much text from one packed block.
_SUSPECT_BYTES = 1 << 20


class _Decompressor(Protocol):
    @property
    def eof(self) -> bool: ...
    @property
    def unused_data(self) -> bytes: ...
    def decompress(self, data: bytes, max_length: int, /) -> bytes: ...


_DECOMPRESSORS: dict[bytes, Callable[[], _Decompressor]] = {
    b"\x1f\x8b": lambda: zlib.decompressobj(wbits=16 + zlib.MAX_WBITS),
    b"BZh": bz2.BZ2Decompressor,
    b"\xfd7zXZ\0": lambda: lzma.LZMADecompressor(lzma.FORMAT_XZ, limits.XZ_MEMORY_BYTES),
}
_OTHER_ARCHIVES = {b"PK\3\4": "zip", b"\x28\xb5\x2f\xfd": "Zstandard", b"7z\xbc\xaf": "7-Zip"}


def decompressed(source: IO[bytes], block_bytes: int) -> Iterator[bytes]:
    """The content from its start, in blocks of `block_bytes`. Only the last may be shorter."""
    source.seek(0)
    head = source.read(8)
    source.seek(0)
    for magic, kind in _OTHER_ARCHIVES.items():
        if head.startswith(magic):
            raise Fault(f"this is a {kind} archive: unpack it, or use gzip, bzip2 or xz")
    for magic, new_decompressor in _DECOMPRESSORS.items():
        if head.startswith(magic):
            return iter(_Unpacker(source, new_decompressor, block_bytes).next_block, b"")
    return iter(lambda: source.read(block_bytes), b"")


class _Unpacker:
    """Reads one stream after another, skipping the zeros that may pad them."""

    def __init__(
        self, source: IO[bytes], new_decompressor: Callable[[], _Decompressor], block_bytes: int
    ) -> None:
        self._source = source
        self._new_decompressor = new_decompressor
        self._block_bytes = block_bytes
        self._decompressor = new_decompressor()
        self._packed = b""
        self._unpacked_bytes = self._unpacked_at_refill = 0
        self._may_look_ahead = True

    def next_block(self) -> bytes:
        pieces, room = [], self._block_bytes
        while room and (not self._decompressor.eof or self._open_next_stream()):
            if piece := self._unpack(room):
                pieces.append(piece)
                room -= len(piece)
            elif not self._decompressor.eof and not self._refill():
                raise Fault("the compressed file is cut off")
        self._unpacked_bytes += self._block_bytes - room
        self._check_expansion()
        is_suspect = self._unpacked_bytes - self._unpacked_at_refill > _SUSPECT_BYTES
        if is_suspect and self._may_look_ahead:
            self._look_ahead()
        return b"".join(pieces)

    def _look_ahead(self) -> None:
        """Unpacking alone meets the limit far sooner than a parser would."""
        position = self._source.tell()
        scout = _Unpacker(self._source, self._new_decompressor, _SUSPECT_BYTES)
        self._may_look_ahead = scout._may_look_ahead = False
        self._source.seek(0)
        try:
            while scout._unpacked_bytes <= limits.TEXT_BYTES and scout.next_block():
                pass
        except Fault as fault:
            # The parser will meet any damage again, and know its line.
            if isinstance(fault, LimitFault):
                raise
        self._source.seek(position)

    def _unpack(self, room: int) -> bytes:
        try:
            piece = self._decompressor.decompress(self._packed, room)
        except (OSError, zlib.error, lzma.LZMAError) as error:
            if "Memory usage limit" in str(error):
                raise too_many("bytes of memory for xz", limits.XZ_MEMORY_BYTES) from error
            raise Fault(f"the file is damaged: {error}") from error
        if self._decompressor.eof:
            self._packed = self._decompressor.unused_data
        else:
            # zlib hands back the input that it had no room for; the other two keep it.
            self._packed = getattr(self._decompressor, "unconsumed_tail", b"")
        return piece

    def _refill(self) -> bool:
        block = self._source.read(_PACKED_BLOCK_BYTES)
        self._packed += block
        self._unpacked_at_refill = self._unpacked_bytes
        return bool(block)

    def _open_next_stream(self) -> bool:
        while True:
            self._packed = self._packed.lstrip(b"\0")
            if self._packed:
                self._decompressor = self._new_decompressor()
                return True
            if not self._refill():
                return False

    def _check_expansion(self) -> None:
        allowed = limits.EXPANSION_GRACE_BYTES + limits.EXPANSION_RATIO * self._source.tell()
        if self._unpacked_bytes > allowed:
            raise LimitFault(
                f"the file expands more than {limits.EXPANSION_RATIO} times, which is the limit; "
                "if you trust it, decompress it first"
            )
