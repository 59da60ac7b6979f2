"""However a file is stored, it gives the same model or a clear error."""

import bz2
import gzip
import io
import lzma
import sys

import pytest

import pdq
from pdq._io.text import source

TEXT = """\
* Größe
NAME          café
ROWS
 N  cost
 L  bière
COLUMNS
    x         cost      1              bière     2
RHS
    b         bière     5
ENDATA
"""
FIXED = TEXT.replace("cost", "c st")
COMPRESSORS = [gzip.compress, bz2.compress, lzma.compress]
STORED = {
    "gzip": gzip.compress(TEXT.encode()),
    "gzip members": gzip.compress(TEXT[:50].encode()) + gzip.compress(TEXT[50:].encode()),
    "bzip2": bz2.compress(TEXT.encode()),
    "xz streams": b"".join(lzma.compress(part.encode()) for part in (TEXT[:50], "", TEXT[50:])),
    "xz of UTF-16": lzma.compress(TEXT.encode("utf-16")),
    "CRLF": TEXT.replace("\n", "\r\n"),
    "CR": TEXT.replace("\n", "\r"),
    "tabs": TEXT.replace("  ", "\t"),
    "blank lines": TEXT.replace("\n", "\n\n  \n"),
    "no final newline": TEXT.rstrip(),
    "DOS end mark": TEXT + "\x1a",
    "fixed": FIXED,
    "fixed cp1252": FIXED.encode("cp1252"),
    **{
        encoding: TEXT.encode(encoding)
        for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
}


@pytest.mark.parametrize("form", STORED)
@pytest.mark.parametrize("chunk_bytes", [5, source.CHUNK_BYTES])
def test_same_model(load, assert_same, monkeypatch, form, chunk_bytes):
    clean = load(TEXT).model
    monkeypatch.setattr(source, "CHUNK_BYTES", chunk_bytes)
    file = load(STORED[form], "MODEL.MPS")
    assert_same(file.model, clean)
    assert (file.model.name, file.model.row_names, file.warnings) == ("café", ["bière"], [])


def test_a_line_end_split_between_chunks_counts_once(load, monkeypatch):
    monkeypatch.setattr(source, "CHUNK_BYTES", 4)
    with pytest.raises(pdq.ReadError, match="line 9: 'five'"):
        load(TEXT.replace("5", "five").replace("\n", "\r\n"))


def test_a_name_longer_than_a_chunk(load):
    name = "x" * 3 * source.CHUNK_BYTES
    assert load(TEXT.replace(" x ", f" {name} ")).model.col_names == [name]


@pytest.mark.parametrize("content", [TEXT.encode(), gzip.compress(FIXED.encode())], ids=len)
def test_standard_input(load, assert_same, monkeypatch, content):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(content)))
    assert_same(pdq.read("-"), load(TEXT).model)


def test_errors_name_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.StringIO(""))
    with pytest.raises(pdq.ReadError, match="standard input: the file is empty"):
        pdq.read("-")


def test_read_warns_at_the_caller(tmp_path):
    path = tmp_path / "pulp.mps"
    path.write_bytes(f"*SENSE:Maximize\n{TEXT}".encode())
    with pytest.warns(pdq.ReadWarning, match="pulp.mps, line 1") as caught:
        pdq.read(str(path))
    assert caught[0].filename == __file__


@pytest.mark.parametrize("name", ["absent.mps", "."])
def test_no_file(tmp_path, name):
    with pytest.raises(pdq.ReadError, match="cannot be read") as caught:
        pdq.read(tmp_path / name)
    assert str(tmp_path / name) in str(caught.value)


@pytest.mark.parametrize("compress", COMPRESSORS)
@pytest.mark.parametrize("lost", [2, 60])
def test_cut_off_archive(load, compress, lost):
    with pytest.raises(pdq.ReadError, match=r"model\.mps.*cut off"):
        load(compress(TEXT.encode())[:-lost])


@pytest.mark.parametrize("compress", COMPRESSORS)
@pytest.mark.parametrize("position", [40, -6])
def test_corrupt_archive(load, compress, position):
    content = bytearray(compress(TEXT.encode()))
    content[position] ^= 0xFF
    with pytest.raises(pdq.ReadError, match=r"model\.mps.*(damaged|cut off)"):
        load(bytes(content))


@pytest.mark.parametrize("compress", COMPRESSORS)
def test_a_damaged_later_stream_is_not_passed_over(load, compress):
    with pytest.raises(pdq.ReadError, match=r"damaged|cut off"):
        load(compress(TEXT[: TEXT.index("RHS")].encode()) + b"this is no second stream")


@pytest.mark.parametrize(
    ("content", "name", "message"),
    [
        (b"PK\3\4", "a.zip", "zip archive"),
        (TEXT.replace("5", "\0"), "a.mps", "line 9: found a NUL byte"),
        (TEXT.encode("utf-16")[:-1], "a.mps", "UTF-16"),
        (gzip.compress(b"obj: x + y\n"), "a.LP.gz", "line 1: expected Minimize"),
    ],
    ids=["zip", "NUL", "half a character", "LP"],
)
def test_other_content(load, content, name, message):
    with pytest.raises(pdq.ReadError, match=message):
        load(content, name)


def test_each_name_is_decoded_by_itself(load):
    content = (
        TEXT.encode().replace(b" x ", b" \x80\x81\xe9 ").replace(b"cost", "côt".encode("cp1252"))
    )
    model = load(content).model
    assert (model.row_names, model.col_names) == (["bière"], ["€\x81é"])
