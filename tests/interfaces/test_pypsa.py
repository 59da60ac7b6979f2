"""`solver_name="pdq"` in the real PyPSA, beside HiGHS."""

import numpy as np
import pandas as pd
import pypsa
import pytest

import pdq.interfaces.linopy

pytestmark = pytest.mark.filterwarnings("ignore::FutureWarning", "ignore::DeprecationWarning")


def network():
    """A meshed grid with storage, a cap on emissions, and plant that exists or may be built."""
    rng, n, buses = np.random.default_rng(0), pypsa.Network(), ["a", "b", "c"]
    n.set_snapshots(pd.date_range("2030-01-01", periods=24, freq="h"))
    n.add("Carrier", ["AC", "gas"], co2_emissions=[0, 0.2])
    n.add("Bus", buses, carrier="AC")
    n.add("Line", ["ab", "bc", "ca"], bus0=buses, bus1=[*"bca"], x=[0.1, 0.2, 0.3], s_nom=40)
    for k, bus in enumerate(buses):
        n.add("Load", bus, bus=bus, p_set=rng.uniform(50, 150, 24))
        wind = {"p_max_pu": rng.random(24), "capital_cost": 900 + 70 * k, "p_nom": 10}
        n.add("Generator", f"wind {bus}", bus=bus, p_nom_extendable=True, **wind)
        gas = {"marginal_cost": rng.uniform(40, 80, 24), "efficiency": 0.5, "carrier": "gas"}
        n.add("Generator", f"gas {bus}", bus=bus, p_nom=200, **gas)
    n.add("StorageUnit", "dam", bus="a", p_nom=30, max_hours=6, efficiency_store=0.8)
    n.add("GlobalConstraint", "co2", sense="<=", constant=1500)
    return n


def test_the_cost_capacities_and_prices_are_those_of_highs():
    ours, theirs = network(), network()
    assert ours.optimize(solver_name="pdq") == theirs.optimize(solver_name="highs")
    assert (ours.model.solver_name, ours.objective) == ("pdq", pytest.approx(theirs.objective))
    for figures in (
        lambda n: n.generators.p_nom_opt,
        lambda n: n.buses_t.marginal_price,
        lambda n: n.global_constraints.mu,
    ):
        assert np.abs(figures(theirs).to_numpy()).max() > 1
        np.testing.assert_allclose(figures(ours), figures(theirs), atol=1e-3)


@pytest.mark.parametrize("log_to_console", [True, False])
def test_the_options_reach_pdq(capfd, log_to_console):
    options = {"solver_options": {"max_iterations": 2}, "log_to_console": log_to_console}
    assert network().optimize(solver_name="pdq", **options) == ("warning", "iteration_limit")
    assert ("primal obj" in capfd.readouterr().err) == log_to_console


def test_an_infeasible_network():
    n = network()
    n.generators["p_nom_extendable"] = False
    assert n.optimize(solver_name="pdq") == ("warning", "infeasible")


def test_a_rolling_horizon():
    n = network()
    n.generators["p_nom_extendable"] = False
    n.remove("GlobalConstraint", "co2")
    n.optimize.optimize_with_rolling_horizon(horizon=12, solver_name="pdq")
    supply = n.generators_t.p.sum(axis=1) + n.storage_units_t.p["dam"]
    np.testing.assert_allclose(supply, n.loads_t.p_set.sum(axis=1), rtol=1e-7)


def test_unit_commitment_is_refused_unless_linearized():
    n = network()
    n.generators.loc["gas a", "committable"] = True
    with pytest.raises(pdq.InputError, match="integer or binary"):
        n.optimize(solver_name="pdq")
    assert n.optimize(solver_name="pdq", linearized_unit_commitment=True) == ("ok", "optimal")


def test_quadratic_costs_give_the_prices_of_highs():
    ours, theirs = network(), network()
    for n, solver in ((ours, "pdq"), (theirs, "highs")):
        n.generators.loc[n.generators.carrier == "gas", "marginal_cost_quadratic"] = 0.1
        assert n.optimize(solver_name=solver, log_to_console=False) == ("ok", "optimal")
    assert ours.model.is_quadratic
    assert ours.objective == pytest.approx(theirs.objective)
    np.testing.assert_allclose(
        ours.buses_t.marginal_price, theirs.buses_t.marginal_price, atol=0.01
    )
