"""Problems for the tests, and their residuals by NumPy alone."""

import numpy as np

M = np.array([[4, 1, 0], [-1, 3, 1], [1, 0, 2]], dtype=float)  # not symmetric, so that a transpose would show
Q = np.array([-4, 1, -5], dtype=float)
X = np.array([1, 0, 2], dtype=float)


def residual(x, f, lower=0, upper=np.inf):
    assert np.all((lower <= x) & (x <= upper))
    return np.abs(x - np.clip(x - f, lower, upper)).max()


def definite(count, n, seed=0):
    random = np.random.default_rng(seed)
    a = random.normal(size=(count, n, n))
    return a @ a.transpose(0, 2, 1) + 0.1 * (a - a.transpose(0, 2, 1)) + np.eye(n), random.normal(size=(count, n))


def market(x):
    return M @ x + Q + np.arctan(x)


def market_jacobian(x):
    return M + np.diag(1 / (1 + x * x))
