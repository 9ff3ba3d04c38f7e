"""A chain, and the sets of states that its graph settles."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse
from scipy.sparse import csgraph

Vector: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]
Indices: TypeAlias = NDArray[np.intp]
Matrix: TypeAlias = Any
"""A `scipy.sparse.csr_array`, for which scipy publishes no types."""

RESOLUTION = 1e-100
"""Probabilities below this may have lost their digits to underflow."""


class UnsolvedError(Exception):
    """No method here reaches full accuracy on this chain within its limit on work."""


@dataclass(frozen=True, slots=True, eq=False)
class Chain:
    """States are numbered from 0. Times are in hours."""

    rates: Matrix
    """From row to column, with nothing on the diagonal."""
    start: Vector
    """The chance of each state at time 0."""
    loss: Vector
    """One minus each state's reward."""

    @property
    def size(self) -> int:
        return len(self.start)

    def stopped_at(self, states: Mask) -> "Chain":
        """The chain that never leaves `states`."""
        moves = self.rates.tocoo()
        rates = rate_matrix(self.size, moves.row, moves.col, np.where(states[moves.row], 0, moves.data))
        return Chain(rates, self.start, self.loss)

    def among(self, states: Indices) -> "Chain":
        return Chain(self.rates[states][:, states], self.start[states], self.loss[states])

    def reachable(self) -> Indices:
        """The states that can ever be occupied."""
        return np.flatnonzero(reached_from(self.rates, self.start > 0))


def rate_matrix(size: int, sources: ArrayLike, targets: ArrayLike, rates: ArrayLike) -> Matrix:
    """Moves between the same states add up. One that stays where it is, or never happens, is left out."""
    rows, columns = np.asarray(sources, dtype=np.int32), np.asarray(targets, dtype=np.int32)
    values = np.asarray(rates, dtype=float)
    kept = (rows != columns) & (values > 0)
    return sparse.csr_array((values[kept], (rows[kept], columns[kept])), shape=(size, size))


def reached_from(rates: Matrix, states: Mask) -> Mask:
    """`states`, and all that some path leads to from them."""
    steps = csgraph.dijkstra(rates, indices=np.flatnonzero(states), unweighted=True, min_only=True)
    reached: Mask = np.isfinite(steps)
    return reached


def closed_classes(rates: Matrix) -> Sequence[Indices]:
    """The least sets of states that are never left once entered, in the order of their first states."""
    _, labels = csgraph.connected_components(rates, connection="strong")
    moves = rates.tocoo()
    leaky = labels[moves.row][labels[moves.row] != labels[moves.col]]
    closed = np.flatnonzero(~np.isin(labels, leaky))
    closed = closed[np.argsort(labels[closed], kind="stable")]
    classes = np.split(closed, np.flatnonzero(np.diff(labels[closed])) + 1)
    return sorted(classes, key=lambda states: int(states[0]))
