"""Names for the kinds of array that the optimiser passes around. Docstrings give the axes, as [row, condition]."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Bools: TypeAlias = NDArray[np.bool_]

Amounts: TypeAlias = NDArray[Any]
"""Exact whole numbers: int64, or Python's own where that could overflow."""


def runs(starts: Ints, lengths: Ints) -> tuple[Ints, Ints]:
    """Several ranges end to end: for each element, the number of its range and its value."""
    owner = np.repeat(np.arange(len(lengths)), lengths)
    return owner, np.arange(len(owner)) + (starts - np.cumsum(lengths) + lengths)[owner]


def distinct_rows(table: Ints) -> tuple[Ints, Ints]:
    """The position of one of each kind of row, in sorted order, and for every row the number of its kind."""
    if not table.size:
        return np.zeros(min(len(table), 1), dtype=np.int64), np.zeros(len(table), dtype=np.int64)
    order = np.lexsort(table.T[::-1])
    is_new = np.concatenate([[True], (table[order[1:]] != table[order[:-1]]).any(axis=1)])
    kind = np.empty(len(table), dtype=np.int64)
    kind[order] = np.cumsum(is_new) - 1
    return order[is_new], kind


def totals(kind: Ints, values: Floats, kinds: int = 0) -> Floats:
    """The sum of the values of each kind."""
    return np.bincount(kind, values, kinds).astype(float)
