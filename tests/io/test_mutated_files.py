"""A damaged file gives a valid result or a ReadError, and nothing else."""

import os
import random
from collections import Counter
from pathlib import Path

import pytest

from benchmarks.fuzz import is_accepted, mutated, raising_swallowed_errors
from pdq._io.mps import _parser

MUTATIONS = 700
FIXED = """\
*SENSE:Maximize
NAME          mutated
OBJSENSE
    MIN
OBJNAME       cost
ROWS
 N  spare
 N  cost
 L  at most
 G  *least*
 E  café
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    x one     cost      1.5            at most   2
    MARKER    'MARKER'                 'INTEND'
    y         *least*   1D2            café      -.5
    y         café      3              $ a comment
    $z        cost      1
RHS
    b         at most   5              cost      -1
    other     café      1
RANGES
    r         café      -2             *least*   1e30
BOUNDS
 UP limits    x one     -4
 MI limits    y
 FX limits    $z        2              * a comment
ENDATA
"""
FREE = FIXED.replace("at most", "most").replace("x one", "x").replace("   ", " ")
SEEDS = {
    "fixed.mps": FIXED.encode("cp1252"),
    "fixed_utf8.mps": FIXED.encode(),
    "free.mps": FREE.encode(),
    "pasted.lp": "Max\n 2 a\xa0+ 3×b\ns.t.:\n r: a − b(1) ≤ 4\nBounds\n a <= 1\nEnd\n".encode(),
    "sparse.mtx": b"%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n1 1 2\n3 1 1e308\n",
    "dense.mtx": b"%%MatrixMarket matrix array real general\n% note\n2 2\n1.5\n-2\n0\n1D1\n",
}


@pytest.mark.parametrize("name", SEEDS)
def test_mutations(tmp_path, name):
    """After a failure, the file in `tmp_path` is the one that caused it."""
    path, rng, accepted = tmp_path / name, random.Random(name), Counter()
    path.write_bytes(SEEDS[name])
    assert is_accepted(path)
    for _ in range(MUTATIONS):
        path.write_bytes(mutated(SEEDS[name], rng))
        accepted[is_accepted(path)] += 1
    assert min(accepted[True], accepted[False]) > MUTATIONS / 50


def test_a_swallowed_error_is_a_failure():
    class Swallower:
        # Python reports this through the same hook as Cython does for a noexcept function.
        def __del__(self):
            raise IndexError

    with pytest.raises(AssertionError, match="IndexError"), raising_swallowed_errors():
        Swallower()


@pytest.mark.skipif(os.environ.get("PDQ_BOUNDS_CHECK") != "1", reason="for bounds-checked builds")
def test_the_imported_build_checks_bounds():
    assert b"Out of bounds on buffer access" in Path(_parser.__file__).read_bytes()
