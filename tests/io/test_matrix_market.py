import random

import numpy as np
import pytest
from scipy.io import mmread

import pdq
from benchmarks.fuzz import mutated
from pdq._io.arrays import write_array
from pdq._io.matrix_market import read_matrix
from pdq._io.text import limits, source


@pytest.fixture
def read(tmp_path):
    def run(text):
        (tmp_path / "A.mtx").write_text(f"%%MatrixMarket matrix {text}", encoding="utf-8")
        return read_matrix(str(tmp_path / "A.mtx")).toarray().tolist()

    return run


@pytest.mark.parametrize(
    ("text", "matrix"),
    [
        ("coordinate real general\n% note\n\n1 2 2\n1 2 1D1\n1 2 .5", [[0, 10.5]]),
        ("coordinate pattern symmetric\n2 2 2\n1 1\n2 1\n", [[1, 1], [1, 0]]),
        ("array integer general\n2 2\n1\n2\n3\n4\n", [[1, 3], [2, 4]]),
        ("array real symmetric\n2 2\n1\n2\n3\n", [[1, 2], [2, 3]]),
        ("array real skew-symmetric\n2 2\n5\n", [[0, -5], [5, 0]]),
        ("coordinate\xa0real general\n1\xa01 1\n1 1\xa07\n", [[7]]),
        ("array real general\n2 1\n\u2212\u200b1\n % note\n\n2\u2009\n", [[-1], [2]]),
        ("array real skew-symmetric\n3 3\n1\n2\n3\n", [[0, -1, -2], [1, 0, -3], [2, 3, 0]]),
        ("coordinate real general\n1 1 0\n", [[0]]),
    ],
)
def test_layouts(read, text, matrix):
    assert read(text) == matrix


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "line 1: expected a banner .* but found '%%MatrixMarket matrix'"),
        ("coordinate real general\n999999999 1 0\n", "line 2: .* empty rows or columns"),
        ("array real general\n999999 999999\n", "line 2: .* matrix entries"),
        ("array complex general\n1 1\n1 1\n", "line 1: 'complex'"),
        ("array real general\n1 1 1\n", "line 2: expected a line"),
        ("array real symmetric\n1 2\n", "line 2: .* must be square"),
        ("array real general\n1 1\n1,5\n", "line 3: '1,5' is not a finite"),
        ("array real general\n1 1\n1 5\n", "line 3: found 2 fields"),
        ("array real general\n1 1\n1\n2\n", "line 4: there are more entries"),
        ("array real general\n2 1\n1\n", "line 3: the file ends after 1 of its 2"),
        ("coordinate real general\n1 1 1\n0 1 1\n", "line 3: the row '0'"),
        ("coordinate real general\n1 1 1\n1 18446744073709551617 1\n", "line 3: the column"),
        ("array real general\n2 1\n1\n\0\n", "line 4: found a NUL"),
        ("coordinate real symmetric\n2 2 2\n1 2 1\n2 1 1\n", "line 4: .* one of its triangles"),
        ("coordinate real skew-symmetric\n1 1 1\n1 1 1\n", "line 3: .* zero diagonal"),
    ],
)
def test_faults_name_the_file_and_line(read, text, message):
    with pytest.raises(pdq.ReadError, match=f"A.mtx, {message}"):
        read(text)


def test_a_sum_that_overflows(read):
    with pytest.raises(pdq.ReadError, match="row 1, column 2 overflows"):
        read("coordinate real general\n1 2 2\n1 2 1e308\n1 2 1e308\n")


def test_an_empty_file(tmp_path):
    (tmp_path / "A.mtx").touch()
    with pytest.raises(pdq.ReadError, match="the file is empty"):
        read_matrix(str(tmp_path / "A.mtx"))


def test_scipy_reads_back_every_digit(tmp_path):
    values, path = np.random.default_rng(0).standard_normal((3, 2)), str(tmp_path / "x.mtx.gz")
    write_array(path, values)
    assert (mmread(path) == values).all()
    assert (read_matrix(path).toarray() == values).all()


def outcome(path, threads):
    try:
        matrix = read_matrix(str(path), threads)
    except pdq.ReadError as error:
        return str(error)
    return matrix.shape, matrix.row.tolist(), matrix.col.tolist(), matrix.data.tolist()


@pytest.mark.parametrize(
    "text",
    [
        "coordinate real symmetric\n3 3 5\n1 1 2\n% a\n\n\n2 1 .12345678912\n2 2 1\n3 1 4\n3 2 5\n",
        "coordinate pattern skew-symmetric\n4 4 5\n2 1\n3 1\n3 2\n4 1\n4 3\n",
        "array real symmetric\n3 3\n1\n-2.5\n\n3\n% note\n4.00000000000000001\n5\n6\n\n\n",
    ],
)
def test_threads_give_the_same_entries_and_the_same_faults(tmp_path, monkeypatch, text):
    monkeypatch.setattr(source, "CHUNK_BYTES", 9)
    monkeypatch.setattr(limits, "FILLER_LINES", 3)
    rng, path, kinds = random.Random(0), tmp_path / "A.mtx", set()
    *header, entries = f"%%MatrixMarket matrix {text}".encode().split(b"\n", 2)
    for _ in range(300):
        path.write_bytes(b"\n".join([*header, mutated(entries, rng)]))
        alone = outcome(path, 1)
        assert outcome(path, 4) == alone
        kinds.add(type(alone))
    assert kinds == {str, tuple}


@pytest.mark.parametrize(
    ("ending", "message"),
    [
        ("1 2 1\n", "line 23: .* only one of its triangles"),
        ("2 1 1\n2 1 1\n", "line 24: there are more entries"),
        ("\n" * 30 + "2 1 1\n", "line 33: .* blank or comment lines"),
        ("2 1 \0\n", "line 23: found a NUL"),
        ("2 1 x\n2 1 1\n\0", "line 23: 'x' is not"),
    ],
)
def test_a_fault_across_chunks_has_its_line(tmp_path, monkeypatch, ending, message):
    monkeypatch.setattr(source, "CHUNK_BYTES", 4)
    monkeypatch.setattr(limits, "FILLER_LINES", 10)
    header = "%%MatrixMarket matrix coordinate real symmetric\n2 2 21\n"
    (tmp_path / "A.mtx").write_text(header + "2 1 1\n" * 20 + ending)
    with pytest.raises(pdq.ReadError, match=message):
        read_matrix(str(tmp_path / "A.mtx"), 4)


@pytest.mark.parametrize("place", range(17))
def test_no_byte_in_a_long_fraction_passes_for_a_digit(read, place):
    digits = "12345678901234567"
    assert read(f"array real general\n1 1\n9.{digits[:place]}\n") == [
        [float("9." + digits[:place])]
    ]
    for byte in "/:;?@a\x7f\xb5":
        with pytest.raises(pdq.ReadError, match="is not a finite number"):
            read(f"array real general\n1 1\n9.{digits[:place]}{byte}{digits[place:]}\n")
