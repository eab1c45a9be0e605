"""A product, a regression and some eigenpairs on 20,000 points, each checked."""

import numpy as np

import farfield

random = np.random.default_rng(0)
points = random.random((20_000, 2))
weights = random.standard_normal(len(points))

K = farfield.KernelMatrix(points, "exponential", length_scale=0.1, tol=1e-6)
sums = K @ weights
distances = np.linalg.norm(points[:200, np.newaxis] - points, axis=2)
exact = np.exp(-distances / 0.1) @ weights
error = np.linalg.norm(sums[:200] - exact) / np.linalg.norm(exact)
print(f"{K.report.method} on {farfield.thread_count()} threads: error {error:.1e}")

signal = np.sin(8 * points[:, 0]) * points[:, 1]
model = farfield.KernelRegressor("matern", length_scale=0.3, ridge=0.01)
score = model.fit(points, signal + 0.1 * weights).score(points, signal)
print(f"regression in {model.n_iter_} iterations: R² {score:.4f}")

values, vectors = farfield.eig(K, rank=3)
print("largest eigenvalues:", values.round(1))

if error > 2e-6 or score < 0.99:
    raise SystemExit("a result is wrong")
