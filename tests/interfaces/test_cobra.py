"""COBRApy on pdq, against COBRApy on GLPK."""

import pickle
from importlib.resources import files

import numpy as np
import pytest

cobra = pytest.importorskip("cobra")

import pdq.interfaces.optlang  # noqa: E402
from pdq._simplex import kept  # noqa: E402

analysis = cobra.flux_analysis


@pytest.fixture(scope="module", params=["textbook", "iJO1366"])
def models(request):
    theirs = cobra.io.read_sbml_model(str(files("cobra") / "data" / f"{request.param}.xml.gz"))
    theirs.solver = "glpk"
    ours = theirs.copy()
    ours.solver = pdq.interfaces.optlang
    return ours, theirs


def assert_agree(models, work, tolerance=1e-6):
    ours, theirs = map(work, models)
    np.testing.assert_allclose(ours, theirs, rtol=tolerance, atol=tolerance)


def test_flux_balance(models):
    assert_agree(models, lambda model: model.optimize().objective_value)
    assert_agree(models, lambda model: analysis.pfba(model).objective_value)
    solution = models[0].optimize()
    balance = cobra.util.create_stoichiometric_matrix(models[0]) @ solution.fluxes.to_numpy()
    assert abs(balance).max() < 1e-9
    assert solution.shadow_prices.abs().max() > 0


@pytest.mark.parametrize("processes", [1, 2])
def test_flux_ranges(models, processes):
    def ranges(model):
        chosen = model.reactions[:: len(model.reactions) // 40]
        found = analysis.flux_variability_analysis(
            model, chosen, fraction_of_optimum=0.9, processes=processes
        )
        return found.to_numpy()

    assert_agree(models, ranges, 1e-5)


def test_gene_deletions(models):
    def growth(model):
        found = analysis.single_gene_deletion(model, model.genes[:150], processes=1)
        return found.set_index(found.ids.map(min)).growth.sort_index().to_numpy()

    assert_agree(models, growth)


@pytest.mark.filterwarnings("ignore:need to pass in a list")
def test_edits_are_undone_with_their_context(models):
    def growths(model):
        with model:
            model.remove_reactions([model.reactions.PGI])
            model.add_boundary(model.metabolites.pyr_c, type="sink", lb=-2)
            model.reactions.ATPM.add_metabolites({"h_c": 1})
            edited = model.slim_optimize()
        return edited, model.slim_optimize()

    assert_agree(models, growths)


def test_the_name_selects_pdq_and_a_copy_keeps_it(models):
    model = models[1].copy()
    model.solver = "pdq"
    for twin in (model.copy(), pickle.loads(pickle.dumps(model))):
        assert twin.slim_optimize() == pytest.approx(models[1].slim_optimize())
        assert twin.solver.result.status == "optimal"


def test_ctrl_c_ends_a_deletion_scan(models, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    model = models[0].copy()
    model.optimize()
    monkeypatch.setattr(kept, "pivoted_answer", interrupt)
    with pytest.raises(KeyboardInterrupt):
        analysis.single_gene_deletion(model, model.genes[:5], processes=1)
