"""The chance that too few of some independent units work, for arrays of groups."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

_MOST_NEEDED_IN_A_SUM = 32
_MOST_SPARE_IN_A_SUM = 1000
_LOG_ZERO = -1e9


def too_few_work(needed: ArrayLike, spare: ArrayLike, failure: ArrayLike) -> NDArray[np.float64]:
    """Of `needed` + `spare` units, each down with the chance `failure`. `needed` is at least 1.

    Small groups take a short sum, which spares most plans the quarter of a second that scipy takes to load.
    """
    needed, spare, failure = np.broadcast_arrays(needed, spare, np.asarray(failure, dtype=float))
    chance = np.ones(failure.shape)
    large = (needed > _MOST_NEEDED_IN_A_SUM) | (spare > _MOST_SPARE_IN_A_SUM)
    if (own := ~large & (spare >= 0)).any():
        chance[own] = _summed(needed[own], spare[own], failure[own])
    if (own := large & (spare >= 0)).any():
        from scipy.special import betainc

        chance[own] = betainc(spare[own] + 1, needed[own], failure[own])
    return chance


def working_chances(units: int, down: NDArray[np.float64], *, fewer_than: int) -> NDArray[np.float64]:
    """The chance that 0, 1, … of the units work, indexed [count, chance of being down]."""
    counts = np.arange(fewer_than)
    log_ways = np.cumsum(np.log(np.append(1, (units - counts[:-1]) / counts[1:])))
    log_down, log_up = (np.log(side, out=np.full(len(down), _LOG_ZERO), where=side > 0) for side in (down, 1 - down))
    return np.asarray(np.exp(log_ways[:, None] + np.outer(counts, log_up) + np.outer(units - counts, log_down)))


def _summed(needed: NDArray[np.int64], spare: NDArray[np.int64], failure: NDArray[np.float64]) -> NDArray[np.float64]:
    """u^(s+1) Σ C(s + j, j) (1 − u)^j: the failure that is one too many comes after j working units, for j < needed."""
    total, working = np.ones(len(failure)), 1 - failure
    for j in range(int(needed.max()) - 1, 0, -1):
        total = 1 + (needed > j) * total * working * (spare + j) / j
    # In two halves, as the whole power can underflow where the result does not.
    half = failure ** ((spare + 1) / 2)
    return np.minimum(half * total * half, 1.0)
