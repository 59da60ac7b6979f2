import numpy as np
import pytest
from scipy.io import mmread

import pdq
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
        ("array real general\n0 0\n", []),
        ("array real skew-symmetric\n1 1\n", [[0]]),
        ("Coordinate INTEGER general\n1 1 1\n\t1 1 +1.5e+0 \n \n\x1a", [[1.5]]),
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
        ("array complex general\n1 1\n1 1\n", "line 1: expected a banner .* complex"),
        ("array real general\n1 1 1\n", "line 2: expected a line"),
        ("array real symmetric\n1 2\n", "line 2: .* must be square"),
        ("array real general\n1 1\n1,5\n", "line 3: expected one number, but found '1,5'"),
        ("array real general\n1 1\n1 5\n", "line 3: expected one number, but found '1 5'"),
        ("array real general\n1 1\n1\n2\n", "line 4: Too many values"),
        ("array real general\n2 1\n1\n", "line 3: the file ends after 1 of its 2"),
        ("coordinate real general\n1 1 1\n0 1 1\n", "line 3: Row index out of bounds"),
        (
            "coordinate real general\n1 1 1\n1 18446744073709551617 1\n",
            "line 3: Integer out of range",
        ),
        ("array real general\n2 1\n1\n\0\n", "line 4: found a NUL"),
        ("coordinate real symmetric\n2 2 2\n1 2 1\n2 1 1\n", "line 4: .* one of the matrix's tri"),
        ("array real symmetric\n2 2\n1\n2\n", "line 4: the file ends after 2 of its 3"),
        ("array real skew-symmetric\n2 2\n5\n6\n7\n8\n", "line 4: Too many values"),
        ("array real general\n2 1\n1\n%\n1e999\n", "line 5: the number is not finite"),
        ("coordinate real general\n2 2 1\n2 1.5 3\n", "line 3: expected two indices and one"),
        ("coordinate pattern general\n2 2 1\n2 1 7\n", "line 3: expected two indices, but"),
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


@pytest.mark.parametrize(
    ("ending", "message"),
    [
        ("1 2 1\n", "line 23: .* only one of the matrix"),
        ("2 1 1\n2 1 1\n", "line 24: Too many lines"),
        ("\n" * 40 + "2 1 1\n", r"line 5\d: .* blank or comment lines"),
        ("2 1 \0\n", "line 23: found a NUL"),
        ("2 1 x\n2 1 1\n\0", "line 23: .* found '2 1 x'"),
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
        with pytest.raises(pdq.ReadError, match="expected one number"):
            read(f"array real general\n1 1\n9.{digits[:place]}{byte}{digits[place:]}\n")
