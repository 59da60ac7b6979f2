"""A basis that comes back through presolve must be optimal before anything mends it."""

import numpy as np
import pytest
from answers import assert_optimal, assert_vertex

import pdq
from generators import disguises, planting
from pdq._simplex import optimum
from pdq._simplex.pivoting.vertex import Vertex


@pytest.mark.parametrize("density", [0.04, 0.08, 0.15])
def test_postsolve_leaves_nothing_to_mend_but_columns_between_their_bounds(monkeypatch, density):
    take_sides, errors, clean_ups = Vertex.take_sides, [], 0

    def noted(vertex, sides):
        take_sides(vertex, sides)
        vertex.recompute()
        found = vertex.errors()
        errors.append((found.violations, found.wrong_signs, *(vertex.is_basic() != (sides == 0))))

    monkeypatch.setattr(Vertex, "take_sides", noted)
    monkeypatch.setattr(optimum, "_is_vertex", lambda *_: False)
    for seed in range(150):
        rng = np.random.default_rng(seed)
        model, objective = planting.with_optimum(seed, 25, 30, density, seed % 2 == 0)
        model = disguises.with_dependent_rows(model, rng) if seed % 3 == 0 else model
        result = pdq.solve(model, crossover=True)
        assert_optimal(model, result, objective)
        assert_vertex(model, result)
        clean_ups += len(errors)
        assert not (errors and any(errors.pop())), seed
    assert clean_ups > 140
