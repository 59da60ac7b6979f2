"""How much wind, solar, gas and battery to build for two towns: a PyPSA model, solved by pdq."""

import numpy as np
import pypsa

import pdq.interfaces.linopy  # noqa: F401  (makes the name "pdq" known)

hours = np.arange(24 * 7)
sun = np.maximum(np.sin((hours % 24 - 6) * np.pi / 12), 0)
wind = 0.4 + 0.35 * np.sin(hours / 9) * np.cos(hours / 31)

n = pypsa.Network()
n.set_snapshots(hours)
# The week stands for a year.
n.snapshot_weightings["objective"] = 8760 / len(hours)
n.add("Carrier", "AC")
n.add("Bus", ["coast", "city"], carrier="AC")
n.add("Line", "link", bus0="coast", bus1="city", x=0.1, r=0.01, s_nom=400, carrier="AC")
n.add("Load", "demand", bus="city", p_set=500 + 150 * sun)
built = {"p_nom_extendable": True}
n.add("Generator", "wind", bus="coast", p_max_pu=wind, capital_cost=110e3, **built)
n.add("Generator", "solar", bus="city", p_max_pu=sun, capital_cost=50e3, **built)
n.add("Generator", "gas", bus="city", marginal_cost=90, capital_cost=60e3, **built)
battery = {"max_hours": 4, "efficiency_store": 0.9, "cyclic_state_of_charge": True}
n.add("StorageUnit", "battery", bus="city", capital_cost=70e3, **battery, **built)

status = n.optimize(
    solver_name="pdq",
    solver_options={"time_limit": 60},
    log_to_console=False,
    include_objective_constant=False,
)
print(*status, f"{n.objective / 1e6:.1f} million a year")
for name, capacity in [*n.generators.p_nom_opt.items(), *n.storage_units.p_nom_opt.items()]:
    print(f"{name:8} {capacity:6.0f} MW")
print("mean prices:", n.buses_t.marginal_price.mean().round(1).to_dict())
