"""The textbook shortcut for a target: treat the counts as real numbers, solve with SLSQP, and round to the nearest."""

import math

import numpy as np
from scipy.optimize import minimize

from benchmarks.contenders.series import Data, answer, read

__all__ = ["read", "solve"]


def solve(data: Data) -> dict[str, object]:
    subsystems, allowance = data["subsystems"], -math.log(data["goal"]["target"])
    # With real counts, the class with the cheapest nines is best at every level.
    units = [
        min(
            (data["hardware"][name] for name in each["hardware"]),
            key=lambda u: u["cost"] / -math.log1p(-u["reliability"]),
        )
        for each in subsystems
    ]
    costs = np.array([unit["cost"] for unit in units])
    down = np.array([1 - unit["reliability"] for unit in units])
    most = np.array([each["max"] for each in subsystems])
    slack = {
        "type": "ineq",
        "fun": lambda n: math.log(allowance / -np.log1p(-(down**n)).sum()),
        "jac": lambda n: down**n * np.log(down) / (1 - down**n) / np.log1p(-(down**n)).sum(),
    }
    weights = costs / costs.mean()
    result = minimize(
        lambda n: weights @ n,
        np.clip(math.log(allowance / len(units)) / np.log(down), 1, most),
        jac=lambda _: weights,
        bounds=[(1, limit) for limit in most],
        constraints=slack,
        method="SLSQP",
        options={"maxiter": 1000},
    )
    design = [[unit] * round(count) for unit, count in zip(units, result.x, strict=True)]
    return answer("rounded" if result.success else "not converged", design)
