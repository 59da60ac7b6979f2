"""A fit that outliers cannot drag: min Σ(u + v) subject to Xw + u − v = y.

The columns of w are full. pdq keeps them in the KKT matrix, so nothing dense is factored.
"""

import numpy as np
from scipy import sparse

import pdq

rng, points, truth = np.random.default_rng(0), 5000, np.array([2.0, -1.0, 0.5])
X = rng.normal(size=(points, len(truth)))
y = X @ truth + 0.01 * rng.normal(size=points)
y[X[:, 0] > 1.5] += 30

identity = sparse.eye_array(points)
model = pdq.Model(
    c=np.r_[np.zeros(len(truth)), np.ones(2 * points)],
    A=sparse.hstack([sparse.csc_array(X), identity, -identity], "csc"),
    row_lower=y,
    row_upper=y,
    col_lower=np.r_[np.full(len(truth), -np.inf), np.zeros(2 * points)],
)
result = pdq.solve(model)
print("least squares:", pdq.least_squares(X, y).x.round(2))
print("L1:           ", result.x[: len(truth)].round(2))
print(f"{result.dense_columns} dense columns, {result.factor_nonzeros:,} nonzeros in the factor")
