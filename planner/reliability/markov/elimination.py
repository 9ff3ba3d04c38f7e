"""The steady state of an irreducible chain by the Grassmann-Taksar-Heyman elimination, along a narrow band.

Each pivot is the sum of a state's remaining exits, never a difference, so stiff rates cost no accuracy.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csgraph

from planner.reliability.markov.chain import Indices, Matrix, Vector

_PANEL = 64
_MOST_ENTRIES = 30_000_000
_MOST_PRODUCTS = 2e10
_SMALLEST_PIVOT = 1e-200
_RESCALE_ABOVE = 1e50


@dataclass(frozen=True, slots=True, eq=False)
class Band:
    """An order of the states in which each one's neighbours lie close by."""

    order: Indices
    ends: Indices
    """For each position, one past the last that its elimination touches."""

    @classmethod
    def of(cls, rates: Matrix) -> "Band":
        links = (rates + rates.T).tocsr()
        order = csgraph.reverse_cuthill_mckee(links, symmetric_mode=True)
        position = np.argsort(order)
        ends = np.arange(1, len(order) + 1)
        pairs = links.tocoo()
        np.maximum.at(ends, position[pairs.row], position[pairs.col] + 1)
        return cls(order, np.maximum.accumulate(ends))

    @property
    def affordable(self) -> bool:
        widths = (self.ends - np.arange(len(self.ends))).astype(float)
        return bool(widths.sum() <= _MOST_ENTRIES and widths @ widths <= _MOST_PRODUCTS)


def eliminate(rates: Matrix, band: Band) -> Vector:
    """The long-run chance of each state."""
    ordered = rates[band.order][:, band.order]
    last = len(band.order) - 1
    panels = []
    detours = np.zeros((0, 0))
    for first in range(0, last, _PANEL):
        count = min(_PANEL, last - first)
        end = max(band.ends[first + count - 1], first + count + 1)
        window = ordered[first:end, first:end].toarray()
        window[: len(detours), : len(detours)] += detours
        pivots = _eliminate_panel(window, count)
        panels.append((first, window[:, :count].T.copy(), pivots))
        earlier = detours[count:, count:]
        detours = window[count:, :count] @ window[:count, count:]
        detours[: len(earlier), : len(earlier)] += earlier
    chances = np.empty(last + 1)
    chances[band.order] = _substitute_back(panels, last + 1)
    return chances


def _eliminate_panel(window: Vector, count: int) -> Vector:
    """Turn the first rows into jump probabilities, and the first columns into the rates of entry from later states."""
    pivots = np.empty(count)
    for state in range(count):
        later = slice(state + 1, None)
        exits = window[state, later] + window[state, :state] @ window[:state, later]
        pivots[state] = max(exits.sum(), _SMALLEST_PIVOT)
        window[state, later] = exits / pivots[state]
        window[later, state] += window[later, :state] @ window[:state, state]
    return pivots


def _substitute_back(panels: list[tuple[int, Vector, Vector]], size: int) -> Vector:
    """Chances can span more than a float does, so each is kept with the logarithm of its own scale."""
    weights, log_scales = np.ones(size), np.zeros(size)
    window, log_scale = np.ones(1), 0.0
    for first, entries, pivots in reversed(panels):
        count = len(pivots)
        later = window[: entries.shape[1] - count]
        largest = later.max() or 1.0
        window = np.concatenate([np.zeros(count), later / largest])
        log_scale += math.log(largest)
        for state in reversed(range(count)):
            window[state] = weight = entries[state, state + 1 :] @ window[state + 1 :] / pivots[state]
            if weight > _RESCALE_ABOVE:
                window /= weight
                log_scale += math.log(weight)
        weights[first : first + count], log_scales[first : first + count] = window[:count], log_scale
    weights *= np.exp(log_scales - log_scales.max())
    return weights / float(weights.sum())
