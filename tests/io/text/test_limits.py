"""Each limit, made small, admits a file that meets it and refuses one that passes it."""

import bz2
import gzip
import io
import lzma
import re
import sys

import numpy as np
import pytest

import pdq
from pdq._io.matrix_market import read_matrix
from pdq._io.mps import reader
from pdq._io.mps._parser import Layout, MpsParser
from pdq._io.mps.origin import Origin
from pdq._io.mps.outline import Outline
from pdq._io.text import limits, source

MPS = b"""\
ROWS
 N cost
 L row
COLUMNS
 first cost 1 row 2
* a comment

  $ another
 second row 1
 third row 1
ENDATA
"""
MATRIX = b"%%MatrixMarket matrix coordinate real symmetric\n%\n\n9 9 2\n2 1 1\n3 1 1\n"
COMPRESSORS = [gzip.compress, bz2.compress, lzma.compress]


class EndlessPipe(io.RawIOBase):
    def __init__(self, text):
        self.text = text

    def readable(self):
        return True

    def read(self, size):
        return self.text * (size // len(self.text))


@pytest.mark.parametrize(
    ("limit", "needed", "message"),
    [
        ("LINE_BYTES", 19, "line 5: the limit of 18 bytes in a line"),
        ("TEXT_BYTES", len(MPS), "line 11: .* bytes of text"),
        ("FILLER_LINES", 3, "line 8: .* blank or comment lines in a row"),
        ("OUTLINE_LINES", 3, "line 11: .* lines outside the data sections"),
        ("DIMENSION", 3, "line 10: the limit of 2 columns"),
        ("ENTRIES", 4, "line 10: .* matrix entries"),
        ("NAME_BYTES", 19, "line 10: .* bytes of column names"),
    ],
)
@pytest.mark.parametrize("store", [bytes, gzip.compress])
def test_mps(load, monkeypatch, store, limit, needed, message):
    monkeypatch.setattr(source, "CHUNK_BYTES", 4)
    monkeypatch.setattr(limits, limit, needed)
    load(store(MPS))
    monkeypatch.setattr(limits, limit, needed - 1)
    with pytest.raises(pdq.ReadError, match=f"model.mps, {message}"):
        load(store(MPS))


@pytest.mark.parametrize(
    ("limit", "needed", "message"),
    [
        ("FILLER_LINES", 2, "line 6: .* blank or comment lines"),
        ("DIMENSION", 9, "line 4: the limit of 8 rows or columns"),
        ("ENTRIES", 4, "line 4: .* matrix entries"),
        ("EMPTY_DIMENSION", 5, "line 4: .* empty rows or columns"),
    ],
)
def test_matrix_market(tmp_path, monkeypatch, limit, needed, message):
    path = tmp_path / "A.mtx"
    path.write_bytes(MATRIX)
    monkeypatch.setattr(limits, limit, needed)
    read_matrix(str(path))
    monkeypatch.setattr(limits, limit, needed - 1)
    with pytest.raises(pdq.ReadError, match=f"A.mtx, {message}"):
        read_matrix(str(path))


@pytest.mark.parametrize("compress", COMPRESSORS)
def test_expansion_counts_only_beyond_the_grace(load, monkeypatch, compress):
    content = compress(b"\n" * 1_000_000 + MPS)
    load(content)
    monkeypatch.setattr(limits, "EXPANSION_GRACE_BYTES", 1000)
    with pytest.raises(pdq.ReadError, match=r"line \d+: the file expands more than 250 times"):
        load(content)


@pytest.mark.parametrize(
    ("text", "message"),
    [(b"*\n", r"line \d+: .* piped input"), (b"y\n", "line 1: 'y'"), (b"\0", "line 1: .* NUL")],
)
def test_endless_input(monkeypatch, text, message):
    monkeypatch.setattr(limits, "PIPED_BYTES", 5 * limits.LINE_BYTES)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(EndlessPipe(text)))
    with pytest.raises(pdq.ReadError, match=f"standard input, {message}"):
        pdq.read("-")


def test_no_other_layout_is_tried_past_a_limit(load, monkeypatch):
    layouts = []
    monkeypatch.setattr(limits, "DIMENSION", 1)
    monkeypatch.setattr(reader, "MpsParser", lambda *it: layouts.append(it[0]) or MpsParser(*it))
    with pytest.raises(pdq.ReadError, match="line 3: the limit of 1 rows"):
        load(MPS)
    assert layouts == [Layout.FREE]


def test_names_made_to_cancel_in_the_hash_do_not_collide():
    halves = (b"a" * 16, b"aaaaaaa\xe1aaa\xe1aaa\xe1")
    names = [b"".join(halves[k >> bit & 1] for bit in range(8)) for k in range(256)]
    parser = MpsParser(Layout.FREE, False)
    parser.feed(
        b"ROWS\n" + b"".join(b" L %s\n" % name for name in names),
        Outline(Origin(b""), parser.row_names).read,
    )
    assert len(np.unique(parser.row_names.slots.base["hash"])) > 200


@pytest.mark.parametrize("compress", COMPRESSORS)
def test_a_bomb_is_refused_long_before_its_end(load, compress):
    with pytest.raises(pdq.ReadError, match="expands more than") as refusal:
        load(compress(b"min\n x\n") + 256 * compress(b"+ x\n" * (1 << 18)))
    line = int(re.search(r"line (\d+)", str(refusal.value))[1])
    assert 4 * line < 2 * limits.EXPANSION_GRACE_BYTES
