"""The program of capacity.sto, built from arrays, with 1,000 scenarios of wind and demand."""

import numpy as np

import pdq

build = pdq.Model(c=[15, 20], col_upper=[300, np.inf], col_names=["wind", "gas"])
operate = pdq.Model(
    c=[50, 400],
    A=[[1, 0], [1, 1]],
    row_upper=[0, np.inf],
    row_names=["plant", "demand"],
    col_names=["burn", "shed"],
)
rng = np.random.default_rng(0)
scenarios = [
    {"row_lower": [-np.inf, demand], "T": [[0, -1], [available, 0]]}
    for demand, available in zip(rng.normal(100, 15, 1000), rng.beta(2, 3, 1000), strict=True)
]

model = pdq.two_stage(build, operate, T=[[0, -1], [0.4, 0]], scenarios=scenarios)
result = pdq.solve(model)

print(f"{result.status}: the expected cost is {result.objective:.0f}")
for name, value in result.first_stage.items():
    print(f"build {value:.0f} MW of {name}")
print(f"one scenario in 20 costs over {np.quantile(result.scenarios.costs, 0.95):.0f}")
