"""How long a failed unit waits for a spare, where each one that is taken from the shelf is ordered again at once."""

import math
from bisect import bisect_left
from functools import lru_cache

import numpy as np

from planner.arrays import Floats
from planner.reliability.lifetimes import Lifetime

_FINE_POINTS = 160
_MOST_NODES = 48


def chance_of_waiting(spares: int, on_order: float) -> float:
    """That a Poisson number of orders with this mean has emptied the shelf."""
    from scipy.special import gammainc

    return float(gammainc(spares, on_order)) if spares else 1.0


@lru_cache(maxsize=1 << 16)
def fewest_spares(most_waiting: float, on_order: float) -> int:
    """With which at most this share of failures finds the shelf empty."""
    enough = math.ceil(on_order + 40 * math.sqrt(on_order) + 800)
    return bisect_left(range(enough), True, key=lambda spares: chance_of_waiting(spares, on_order) <= most_waiting)


@lru_cache(maxsize=1 << 14)
def waits(spares: int, on_order: float) -> tuple[Floats, Floats]:
    """A few waits, as shares of the lead time, and their chances. With the rest of the chance there is no wait.

    The wait is what is left of the lead time once `spares` further failures have come. These are the nodes of Gauss's
    rule for that distribution, so they give the mean of a smooth function of it to about six digits.
    """
    if not spares:
        return np.ones(1), np.ones(1)
    if not (total := chance_of_waiting(spares, on_order)):
        return np.zeros(0), np.zeros(0)
    likeliest, reach = min((spares - 1) / on_order, 1), (14 * math.sqrt(spares) + 40) / on_order
    start, end = max(likeliest - reach, 0), min(likeliest + reach, 1)
    points, weights = _legendre()
    elapsed = start + (end - start) * points
    density = (spares - 1) * np.log(elapsed) - on_order * elapsed
    weights = weights * np.exp(density - density.max())
    nodes, chances = _gauss(points, weights / weights.sum(), min(math.ceil(6 + 2 * math.sqrt(on_order)), _MOST_NODES))
    return 1 - start - (end - start) * nodes, chances * total


@lru_cache(maxsize=1 << 14)
def hold_ups(spares: int, repair: Lifetime, lead_time: float) -> tuple[Floats, Floats]:
    """A further wait that allows for repairs which vary, in the form of `waits`.

    A unit that is still under repair has taken a spare, so a slow repair and an empty shelf come together more often
    than by chance. With one spare, that is as though all waited for as long as one repair overruns its mean, up to the
    lead time. With more, the overrun of the shortest of (spares + 1) / 2 repairs was on the safe side in simulation.
    """
    edges = np.linspace(0, 1, _FINE_POINTS) ** 2
    beyond = np.array([repair.survival(repair.mean + lead_time * edge) for edge in edges]) ** ((spares + 1) / 2)
    if not spares or not beyond[0]:
        return np.zeros(0), np.zeros(0)
    weights = -np.diff(beyond / beyond[0], append=0)
    points = np.append((edges[:-1] + edges[1:]) / 2, 1)
    nodes, chances = _gauss(points, np.maximum(weights, 0), min(int((weights > 1e-9).sum()), 4))
    return nodes, chances * beyond[0]


@lru_cache(maxsize=1)
def _legendre() -> tuple[Floats, Floats]:
    points, weights = np.polynomial.legendre.leggauss(_FINE_POINTS)
    return (points + 1) / 2, weights


def _gauss(points: Floats, weights: Floats, size: int) -> tuple[Floats, Floats]:
    """Lanczos's recurrence gives the Jacobi matrix of a distribution, whose eigenvalues are the nodes."""
    basis = np.zeros((size, len(points)))
    basis[0] = np.sqrt(weights)
    for row in range(1, size):
        vector = points * basis[row - 1]
        for _ in range(2):  # Once more removes what rounding left.
            vector -= basis @ vector @ basis
        basis[row] = vector / np.linalg.norm(vector)
    nodes, vectors = np.linalg.eigh(basis * points @ basis.T)
    return nodes, vectors[0] ** 2
