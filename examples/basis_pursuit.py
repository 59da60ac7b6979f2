"""Basis pursuit denoising: the x of least 1-norm that fits each noisy measurement within ε."""

import numpy as np

import pdq

rng, measurements, unknowns, noise = np.random.default_rng(0), 100, 400, 0.01
signal = np.zeros(unknowns)
signal[[7, 90, 233, 310]] = [1.5, -2, 1, -1]
A = rng.normal(size=(measurements, unknowns)) / np.sqrt(measurements)
b = A @ signal + rng.uniform(-noise, noise, measurements)

# x = u − v, with u and v at least 0.
model = pdq.Model(
    c=np.ones(2 * unknowns), A=np.hstack([A, -A]), row_lower=b - noise, row_upper=b + noise
)
u, v = np.split(pdq.solve(model).x, 2)
x = u - v
print("spikes found at", np.flatnonzero(abs(x) > 0.1), f"with error {abs(x - signal).max():.2f}")
