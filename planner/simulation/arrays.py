"""The array types of this package, and some operations on them."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Flags: TypeAlias = NDArray[np.bool_]
Random: TypeAlias = np.random.Generator


def totals(index: Ints, amounts: Floats, length: int = 0) -> Floats:
    """The sum of the amounts that have each index."""
    return np.bincount(index, amounts, length).astype(float, copy=False)


def spans(first: Ints, beyond: Ints) -> tuple[Ints, Ints]:
    """Every pair (i, j) with first[i] <= j < beyond[i]."""
    counts = np.maximum(beyond - first, 0)
    left = np.repeat(np.arange(len(first)), counts)
    return left, np.arange(len(left)) + (first + counts - np.cumsum(counts))[left]


def matches(keys: Ints, sorted_keys: Ints) -> tuple[Ints, Ints]:
    """Every pair (i, j) with keys[i] == sorted_keys[j]."""
    return spans(np.searchsorted(sorted_keys, keys), np.searchsorted(sorted_keys, keys, side="right"))


def ranks(sorted_keys: Ints) -> Ints:
    """For each key, how many equal ones stand before it."""
    return np.arange(len(sorted_keys)) - np.searchsorted(sorted_keys, sorted_keys)
