"""What a day of power costs as demand grows. Each solve starts warm from the one before."""

from pathlib import Path

import numpy as np

import pdq

model = pdq.read(Path(__file__).with_name("dispatch.mps"))
is_demand = np.array([name.startswith("demand") for name in model.row_names or []])
solver = pdq.Solver(model)
for growth in np.linspace(1, 1.1, 6):
    factor = np.where(is_demand, growth, 1)
    solver.update(row_lower=model.row_lower * factor, row_upper=model.row_upper * factor)
    result = solver.solve()
    if result.status != "optimal":
        print(f"demand {growth:.0%}: {result.status}, {result.message}")
        break
    peak = result.row_duals[is_demand].max()
    print(f"demand {growth:.0%}: cost {result.objective:,.0f}, dearest marginal cost {peak:,.0f}")
