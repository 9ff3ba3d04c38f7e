"""The chance that too few of some independent units work, for arrays of groups."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

_MOST_NEEDED_IN_A_SUM = 32
_MOST_SPARE_IN_A_SUM = 1000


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


def _summed(needed: NDArray[np.int64], spare: NDArray[np.int64], failure: NDArray[np.float64]) -> NDArray[np.float64]:
    """u^(s+1) Σ C(s + j, j) (1 − u)^j: the failure that is one too many comes after j working units, for j < needed."""
    total, working = np.ones(len(failure)), 1 - failure
    for j in range(int(needed.max()) - 1, 0, -1):
        total = 1 + (needed > j) * total * working * (spare + j) / j
    # In two halves, as the whole power can underflow where the result does not.
    half = failure ** ((spare + 1) / 2)
    return np.minimum(half * total * half, 1.0)
