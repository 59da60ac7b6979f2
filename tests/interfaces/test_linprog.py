import numpy as np
import pytest
import scipy.optimize
from scipy.optimize.tests import test_linprog as scipys

import pdq


class TestSciPysOwn(scipys.LinprogCommonTests):
    method = "highs"
    test_callback = None  # as with SciPy's HiGHS methods, there is no callback with x
    test_integrality_without_highs = None  # integer variables are refused, not relaxed

    @pytest.fixture(autouse=True)
    def use_pdq(self, monkeypatch):
        self.options = {}
        monkeypatch.setattr(scipys, "linprog", pdq.linprog)


def test_every_field_agrees_with_scipy():
    problem = {
        "c": [-3, -2, 1, 4],
        "A_ub": [[1, 1, 0, 0], [-1, 0, -1, 0], [0, 1, 0, 0]],
        "b_ub": [4, -5, 9],
        "A_eq": [[0, 1, 1, 1]],
        "b_eq": [3.5],
        "bounds": [(0, 2.5), (None, None), (0, None), (0.25, 1)],
    }
    ours, theirs = pdq.linprog(**problem), scipy.optimize.linprog(**problem)
    for key in ("x", "fun", "slack", "con", "status", "success"):
        np.testing.assert_allclose(ours[key], theirs[key], atol=1e-12)
    for side in ("ineqlin", "eqlin", "lower", "upper"):
        for key in ("residual", "marginals"):
            np.testing.assert_allclose(ours[side][key], theirs[side][key], atol=1e-12)


def test_a_tie_ends_at_a_vertex_unless_told_otherwise():
    problem = {"c": [1, 1, 1], "A_eq": [[1, 1, 1]], "b_eq": [1]}
    assert sorted(pdq.linprog(**problem, options={"presolve": False}).x) == [0, 0, 1]
    interior = pdq.linprog(**problem, options={"crossover": False, "presolve": False})
    assert interior.x == pytest.approx([1 / 3] * 3)


def test_what_is_ignored_warns_and_what_is_impossible_is_refused():
    with pytest.warns(scipy.optimize.OptimizeWarning, match="ignores bland, x0"):
        pdq.linprog([1], method="simplex", options={"bland": True, "maxiter": 9}, x0=[0])
    assert pdq.linprog([1], options={"time_limit": 0}).status == 1
    with pytest.raises(ValueError, match="variable 1 is integer"):
        pdq.linprog([1, 1], integrality=[0, 1])
    with pytest.raises(ValueError, match="Unknown solver"):
        pdq.linprog([1], method="ellipsoid")
    with pytest.raises(NotImplementedError):
        pdq.linprog([1], callback=print)


def test_the_result_has_every_field_of_scipys():
    ours, theirs = (
        each([1, 2], [[-1, -1]], [-1]) for each in (pdq.linprog, scipy.optimize.linprog)
    )
    assert set(ours) == set(theirs)
    assert all(ours[key] == theirs[key] for key in theirs if key.startswith("mip_"))


def test_a_tiny_problem_is_pivoted_to_the_barriers_answer():
    pivoted = 0
    for seed in range(300):
        rng = np.random.default_rng(seed)
        A = rng.integers(-3, 4, (5, 8)) * 10.0 ** rng.integers(-2, 3, (5, 1))
        problem = {
            "c": rng.integers(-3, 6, 8),
            **{"A_ub": A[:3], "b_ub": rng.integers(-2, 9, 3), "A_eq": A[3:], "b_eq": [0, 1]},
            "bounds": [[(0, None), (0, 2), (-1, 5), (None, 3)][k] for k in rng.integers(0, 4, 8)],
        }
        ours, barrier = pdq.linprog(**problem), pdq.linprog(**problem, method="highs-ipm")
        assert ours.status == barrier.status == scipy.optimize.linprog(**problem).status, seed
        if ours.success:
            assert ours.fun == pytest.approx(barrier.fun, rel=1e-9, abs=1e-9)
            pivoted += ours.nit == ours.crossover_nit
    assert pivoted > 100
