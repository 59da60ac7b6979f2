"""Damage to any of the three files gives a valid model or a ReadError that names one of them."""

import random
from collections import Counter

import pytest
from trees import FORMS, RandomProgram

from benchmarks.fuzz import is_accepted, mutated


@pytest.mark.parametrize("suffix", [".cor", ".tim", ".sto"])
@pytest.mark.parametrize("form", FORMS)
def test_mutations(tmp_path, form, suffix):
    stoch = RandomProgram(1, form, width=2, branches=2).write(tmp_path)
    path, rng, accepted = stoch.with_suffix(suffix), random.Random(form + suffix), Counter()
    content = path.read_bytes()
    for _ in range(200):
        path.write_bytes(mutated(content, rng))
        accepted[is_accepted(stoch)] += 1
    assert min(accepted[True], accepted[False]) > 3
