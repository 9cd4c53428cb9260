"""The rival methods, each written as its own documentation would have a user write it."""

import cvxpy as cp
import numpy as np
from scipy.optimize import LinearConstraint, milp, minimize


def clarabel(n, k, total, lower, upper):
    h = cp.Variable(n.size)
    deaths = n @ cp.exp(-cp.multiply(k, h))
    problem = cp.Problem(cp.Minimize(deaths), [cp.sum(h) == total, h >= lower, h <= upper])
    return problem.solve(solver=cp.CLARABEL)


def slsqp(n, k, total, lower, upper, start):
    return minimize(
        lambda h: n @ np.exp(-k * h),
        start,
        jac=lambda h: -n * k * np.exp(-k * h),
        method="SLSQP",
        bounds=list(zip(lower, upper, strict=True)),
        constraints={"type": "eq", "fun": lambda h: h.sum() - total, "jac": np.ones_like},
        options={"maxiter": 1000},
    ).fun


def highs(n, k, total, lower, upper):
    """One 0-or-1 variable for each hospital that a district may add above its lower bound."""
    room = (upper - lower).astype(int)
    i = np.repeat(np.arange(n.size), room)
    h = lower[i] + np.arange(i.size) - np.repeat(room.cumsum() - room, room)
    gains = n[i] * (np.exp(-k[i] * h) - np.exp(-k[i] * (h + 1)))
    spare = total - lower.sum()
    # The relaxation's vertices are whole, and it is much faster than branch and bound.
    result = milp(
        -gains,
        constraints=LinearConstraint(np.ones(i.size), spare, spare),
        bounds=(0, 1),
        options={"presolve": False},
    )
    return n @ np.exp(-k * lower) + result.fun


def python_loop(n, k, start, step, sweeps):
    h, rng = start.copy(), np.random.default_rng(0)
    for _ in range(sweeps):
        for i, j in rng.integers(n.size, size=(n.size, 2)):
            if i != j and h[i] - step > 1e-9:
                before = n[i] * np.exp(-k[i] * h[i]) + n[j] * np.exp(-k[j] * h[j])
                after = n[i] * np.exp(-k[i] * (h[i] - step)) + n[j] * np.exp(-k[j] * (h[j] + step))
                if after <= before:
                    h[i], h[j] = h[i] - step, h[j] + step
    return n @ np.exp(-k * h)


def numpy_sites(steps, walks):
    """Each site is coded as one integer, which is far faster than `unique` on pairs."""
    rng, moves = np.random.default_rng(0), np.array([1, -1, 2**24, -(2**24)])
    paths = (np.r_[0, moves[rng.integers(4, size=steps)].cumsum()] for _ in range(walks))
    return np.array([np.unique(path).size for path in paths])
