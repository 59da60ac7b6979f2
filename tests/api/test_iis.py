import numpy as np
import pytest
from answers import assert_infeasible
from scipy.linalg import block_diag
from support import data_cases

import pdq
from benchmarks.conflicts import BY_ITSELF, verdicts
from generators import disguises, planting
from pdq._conflicts.search import ConflictSearch
from pdq._conflicts.subset import all_of
from pdq._model import problem_of
from pdq._runtime import Stopper, TimeLimitReached


def shortage():
    return pdq.Model(
        c=[1, 1, 1],
        A=[[1, 2, 0], [0, 1, 1], [1, 0, -1]],
        row_lower=[9, 0, -5],
        row_upper=[9, 50, 5],
        col_upper=[2, 3, 7],
        row_names=["demand [MW]", "spare", "balance"],
        col_names=["coal", "gas 2", "wind"],
    )


def assert_part_of(model, conflict):
    part, rows, columns = conflict.model, conflict.rows, conflict.columns
    assert (model.A[rows][:, columns] != part.A).nnz == 0
    assert model.A[rows].nnz == part.A.nnz
    for name, kept in (("row", rows), ("col", columns)):
        for side in ("lower", "upper"):
            bounds = getattr(part, f"{name}_{side}")
            assert (np.isinf(bounds) | (bounds == getattr(model, f"{name}_{side}")[kept])).all()


def test_a_conflict_reads_as_constraints_with_the_users_names():
    conflict = pdq.iis(shortage())
    assert (conflict.status, conflict.irreducible) == ("infeasible", True)
    assert str(conflict).splitlines()[1:] == [
        "demand [MW]: coal + 2 gas 2 >= 9",
        "coal <= 2",
        "gas 2 <= 3",
    ]
    assert (list(conflict.rows), list(conflict.columns)) == ([0], [0, 1])
    assert_infeasible(conflict.model, conflict)


@pytest.mark.parametrize("seed", range(40))
def test_highs_agrees_on_generated_models(seed):
    rng = np.random.default_rng(seed)
    model = planting.infeasible(seed, 1 + rng.integers(30), 1 + rng.integers(30), 0.3)
    model = disguises.with_dependent_rows(model, rng) if seed % 2 else model
    conflict = pdq.iis(model)
    assert conflict.irreducible
    assert set(verdicts(conflict.model)) == {BY_ITSELF}
    assert_part_of(model, conflict)


def test_the_filter_alone_narrows_a_dense_certificate(monkeypatch):
    monkeypatch.setattr(ConflictSearch, "find_light_certificate", lambda _: None)
    A = np.random.default_rng(0).normal(size=(200, 10))
    conflict = pdq.iis(pdq.Model(c=np.ones(10), A=A, row_lower=1, col_lower=-np.inf))
    assert (conflict.irreducible, len(conflict.rows)) == (True, 11)
    assert set(verdicts(conflict.model)) == {BY_ITSELF}


def test_a_long_conflict_gives_way_to_a_short_one_elsewhere():
    links = 30
    chain = np.eye(links, links + 1) - np.eye(links, links + 1, 1)
    A = block_diag(chain, [[1, 1]])
    upper = np.append(np.full(links + 1, np.inf), [1, 1])
    upper[0] = 20
    model = pdq.Model(c=np.zeros(links + 3), A=A, row_lower=[1] * links + [5], col_upper=upper)
    whole, y = problem_of(model), np.append(np.ones(links), 0)
    search = ConflictSearch(all_of(whole).narrowed_by(y, 1e-8), pdq.Settings(), Stopper(None))
    assert search.subset.size == links + 2
    search.find_light_certificate()
    assert (list(search.subset.rows), search.subset.size) == ([links], 3)


@pytest.mark.parametrize(
    "case",
    data_cases(
        "infeasible",
        lambda row: row["status"] == "infeasible" and not row["file"].startswith("cplex2"),
    ),
)
@pytest.mark.filterwarnings("ignore::pdq.ReadWarning")
def test_highs_agrees_on_the_public_models(case):
    model = pdq.read(case["path"])
    conflict = pdq.iis(model)
    assert conflict.irreducible
    assert None not in verdicts(conflict.model)
    assert_part_of(model, conflict)


def test_highs_objects_to_a_subset_that_is_reducible_or_feasible():
    assert None in verdicts(shortage())
    assert None in verdicts(planting.with_optimum(0)[0])


@pytest.mark.parametrize(
    ("parts", "lines"),
    [
        ({"col_lower": [0, 4], "col_upper": 3}, ["4 <= C2 <= 3"]),
        ({"A": [[1, 0], [0, -1]], "row_lower": [0, 2], "row_upper": 1}, ["R2: 2 <= -C2 <= 1"]),
        ({"A": [[1, 1], [0, 0]], "row_lower": 1}, ["R2: 0 >= 1"]),
    ],
)
def test_one_entry_can_be_a_conflict(parts, lines):
    conflict = pdq.iis(pdq.Model(c=[1, 1], **parts))
    assert (conflict.irreducible, str(conflict).splitlines()[1:]) == (True, lines)


@pytest.mark.parametrize("model", [planting.with_optimum(0)[0], planting.unbounded(0)])
def test_a_feasible_model_is_refused(model):
    with pytest.raises(pdq.InputError, match="feasible"):
        pdq.iis(model)


@pytest.mark.parametrize(
    ("stop", "status"), [(TimeLimitReached, "time_limit"), (KeyboardInterrupt, "interrupted")]
)
@pytest.mark.parametrize("solves", [1, 2, 6])
def test_a_stopped_search_returns_a_subset_that_is_infeasible(monkeypatch, stop, status, solves):
    solved, left = ConflictSearch._solved, iter(range(solves))

    def limited(*arguments, **options):
        if next(left, None) is None:
            raise stop
        return solved(*arguments, **options)

    monkeypatch.setattr(ConflictSearch, "_solved", limited)
    A = np.random.default_rng(0).normal(size=(200, 10))
    conflict = pdq.iis(pdq.Model(c=np.ones(10), A=A, row_lower=1, col_lower=-np.inf))
    assert (conflict.status, conflict.irreducible) == (status, False)
    assert (len(conflict.rows) == 11) == (solves > 1)
    assert pdq.solve(conflict.model).status == "infeasible"


def test_with_no_time_it_says_that_nothing_is_proved():
    conflict = pdq.iis(shortage(), time_limit=0)
    assert (conflict.status, conflict.irreducible) == ("time_limit", False)
    assert (conflict.certificate, conflict.model.A.shape) == (None, (3, 3))
    assert "not proved infeasible" in conflict.message
