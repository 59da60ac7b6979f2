"""A production plan promises more than the shop can make. Why, and what is the least repair?"""

import numpy as np

import pdq

plan = pdq.Model(
    c=[30, 50],
    A=[[2, 5], [1, 1], [1, 0], [0, 1]],
    row_lower=[-np.inf, -np.inf, 40, 30],
    row_upper=[200, 90, np.inf, np.inf],
    maximize=True,
    row_names=["carpentry hours", "painting hours", "chairs ordered", "tables ordered"],
    col_names=["chairs", "tables"],
)
result = pdq.solve(plan)
print(f"{result.status}: {result.message}")

relaxation = pdq.relax(plan)
for change in relaxation.changes:
    print(f"move {change.name} from {change.old:g} to {change.new:.4g}")
print(pdq.solve(relaxation.model))
