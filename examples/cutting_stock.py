"""Cut rolls into ordered widths with the least waste, by column generation.

Each column is one way to cut a roll. There are too many to list, so the LP starts with a few, and
its duals say which to add. Each solve after the first goes on from the last basis.
"""

import numpy as np

import pdq

ROLL = 100
widths = np.array([14, 23, 31, 36, 45])
orders = np.array([211, 150, 395, 610, 97])


def dearest_pattern(prices):
    """How many of each width to cut from one roll, so that they are worth the most."""
    best = [np.zeros(len(widths))]
    for room in range(1, ROLL + 1):
        fitting = [best[room - w] + (widths == w) for w in widths if w <= room]
        best.append(max([best[-1], *fitting], key=lambda pattern: prices @ pattern))
    return best[ROLL]


model = pdq.Model(c=np.ones(len(widths)), A=np.diag(ROLL // widths), row_lower=orders)
solver = pdq.Solver(model, crossover=True)
result = solver.solve()
while result.row_duals @ (pattern := dearest_pattern(result.row_duals)) > 1 + 1e-9:
    solver.add_columns(pattern, c=1)
    result = solver.solve()

print(f"{result.objective:.2f} rolls")
for rolls, pattern in zip(result.x, solver.model.A.T.toarray(), strict=True):
    if rolls > 0:
        print(f"  {rolls:6.2f} cut into {np.repeat(widths, pattern.astype(int))}")
