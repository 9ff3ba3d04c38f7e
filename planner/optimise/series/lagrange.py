"""A lower bound by Lagrange multipliers, and how far above it each candidate puts any plan that takes it.

Any multipliers give a true bound; the search for good ones only makes it tighter.
"""

import math

import numpy as np

from planner.optimise.dominance import FLOAT_SLACK
from planner.optimise.query import Pick, Query
from planner.optimise.series.problem import Blocks, Series
from planner.system.arithmetic import Array
from planner.system.pricing import price_bands

_ROUNDING = 1e-12
_MOST_ELLIPSOID_STEPS = 240
_MOST_INTERSECTIONS = 20
_COST, _HAZARD = 0, 1


class Dual:
    """For one condition. In every plan that answers a query, the `reduced` amounts add up to at most its `gap`.

    Cost, hazard and each use are rows with a price each. The row to minimise has the price 1.
    """

    def __init__(self, series: Series, query: Query) -> None:
        self._series, self._query = series, query
        rows, self._blocks, self._left = _with_orders(series)
        rooms = np.array([query.max_cost - series.base_cost, self._hazard_room(query.max_risk), *self._left], float)
        objective = _COST if query.minimise == "cost" else _HAZARD
        binding = (rooms > 0) & (rooms < self._blocks.most(rows.T).sum(axis=0)) & (np.arange(len(rows)) != objective)
        self._objective, self._shares = rows[objective], rows[binding] / rooms[binding, None]
        self._best = (-math.inf, np.zeros(len(self._shares)))
        self._feasible: tuple[float, Array | None] = (math.inf, None)
        self._pooled = (np.arange(len(rows)) >= 2 + series.ledger.limited)[binding]
        lowest_prices = np.zeros(len(rows))
        lowest_prices[2 + series.ledger.limited :] = [
            series.ledger.lowest_line(unit)[0] or 1 for unit in series.ledger.pooled
        ]
        at_lowest = lowest_prices[binding] * rooms[binding]
        if objective == _COST:
            self._ascend(at_lowest, 1.0 * ~self._pooled)
        else:
            self._ascend(at_lowest * 0, np.where(self._pooled, at_lowest / max(rooms[_COST], 1), 1.0))
        self._prices = np.eye(len(rows))[objective]
        self._prices[binding] = self._best[1] / rooms[binding]
        scores = self._prices @ rows
        least = self._blocks.least(scores)
        self.reduced = (scores - least[self._blocks.block])[: len(series.rows)]
        self._least = float(least.sum()) * (1 - _ROUNDING)

    def gap(self, query: Query) -> float:
        """Negative where nothing answers the query."""
        return float(self.gaps(np.array(query.max_cost, self._series.cost.dtype), np.array(query.max_risk)))

    def gaps(self, max_cost: Array, max_risk: Array) -> Array:
        """For many bounds at once."""
        room = (
            self._prices[_COST] * np.asarray(max_cost - self._series.base_cost, float) + self._prices[2:] @ self._left
        )
        if self._prices[_HAZARD]:
            room = room + self._prices[_HAZARD] * self._hazard_room(max_risk)
        return np.asarray(room + np.abs(room) * _ROUNDING - self._least)

    def lowest_value(self) -> float:
        """No plan has a lower cost or risk, whichever the query minimises."""
        bound = max(self._best[0] * (1 - 1e-9), 0.0)
        if self._query.minimise == "cost":
            return self._series.base_cost + bound
        return float(self._series.risk(np.full(len(self._series.weights), bound)))

    def price_of_risk(self) -> float:
        """What a unit of risk is worth in the units of `gap`."""
        return float(self._prices[_HAZARD] / (self._series.weights.sum() or 1.0))

    def guess(self) -> Pick | None:
        """The best plan met on the way that keeps to the linear rows."""
        positions = self._feasible[1]
        return None if positions is None else self._series.pick(positions[: len(self._series.starts)])

    def _hazard_room(self, max_risk: Array | float) -> Array:
        series = self._series
        return _hazard_of(np.asarray(max_risk) * (1 + FLOAT_SLACK) - series.base_risk, series.weights.sum() or 1.0)

    def _try(self, multipliers: Array) -> tuple[float, Array]:
        """The bound at these multipliers, and its slope in each."""
        positions = self._blocks.first_least(self._objective + multipliers @ self._shares)
        value, excess = float(self._objective[positions].sum()), self._shares[:, positions].sum(axis=1) - 1
        bound = value + float(multipliers @ excess)
        if bound > self._best[0]:
            self._best = (bound, multipliers)
        if value < self._feasible[0] and (excess[~self._pooled] <= 0).all():
            self._feasible = (value, positions)
        return bound, excess

    def _ascend(self, start: Array, direction: Array) -> None:
        """Risks span hundreds of powers of ten, so first find the scale of the multipliers along one ray."""
        positive = self._objective[self._objective > 0]
        if (self._try(start * 0)[1] <= 0).all() or not len(positive):
            return
        low, high = math.log(positive.min()) - 1, math.log(positive.max()) + 25
        while high - low > 1:
            middle = (low + high) / 2
            rises = self._try(start + math.exp(middle) * direction)[1] @ direction > 0
            low, high = (middle, high) if rises else (low, middle)
        if len(start) > 1:
            self._ellipsoid(start + math.exp(high) * direction)
        elif self._pooled[0]:
            self._intersect(0.0, 1e3 * float(start[0] + math.exp(high) * direction[0]))
        else:
            self._intersect(math.exp(low), math.exp(high))

    def _intersect(self, low: float, high: float) -> None:
        """The bound is concave and piecewise linear in one multiplier: go to where the lines at both ends meet."""

        def line(at: float) -> tuple[float, float]:
            bound, (slope,) = self._try(np.array([at]))
            return bound - slope * at, slope

        rising, falling = line(low), line(high)
        for _ in range(_MOST_INTERSECTIONS):
            if not rising[1] > 0 >= falling[1]:
                return
            between = line(max((falling[0] - rising[0]) / (rising[1] - falling[1]), 0.0))
            if between[1] in (rising[1], falling[1]):
                return
            rising, falling = (between, falling) if between[1] > 0 else (rising, between)

    def _ellipsoid(self, scale: Array) -> None:
        rows = len(scale)
        centre, shape = np.ones(rows), np.eye(rows) * 4.0 * rows
        for _ in range(min(9 * rows * rows, _MOST_ELLIPSOID_STEPS)):
            slope = (
                np.eye(rows)[centre.argmin()]
                if centre.min() < 0
                else self._try(centre * scale)[1] * scale / scale.max()
            )
            width = float(slope @ shape @ slope)
            if width <= 0:
                return
            step = shape @ slope / math.sqrt(width)
            centre = centre + step / (rows + 1)
            shape = (shape - 2 / (rows + 1) * np.outer(step, step)) * rows**2 / (rows**2 - 1)


def most_hazard(series: Series, query: Query) -> Array:
    """By condition, the hazard at which it alone uses up the query's risk; infinite where it cannot."""
    return _hazard_of(np.array(query.risk_line - series.base_risk), series.weights)


def _hazard_of(risk: Array, weight: Array | float) -> Array:
    with np.errstate(divide="ignore", over="ignore"):
        return np.asarray(-np.log1p(-np.clip(risk / weight, 0, 1)))


def _with_orders(series: Series) -> tuple[Array, Blocks, Array]:
    """The rows [cost, hazard, uses…][candidate], the blocks, and the room for each use.

    Each pooled class adds a block whose candidates are orders, and the larger the order, the less it takes of that
    class's room. Only the smallest and the largest order at each price can be the best at any multipliers.
    """
    ledger, block = series.ledger, [series.block]
    rows = [np.vstack([series.cost.astype(float), series.hazard.sum(axis=1), series.uses.T.astype(float)])]
    left = (ledger.caps - series.base_uses).astype(float)
    for column, unit in enumerate(ledger.pooled, ledger.limited):
        missing = int(series.base_uses[column]) - unit.owned
        bands = price_bands(unit, missing, missing + int(series.most(series.uses[:, column]).sum()))
        orders = [(packs * unit.pack, ledger.whole(each)) for *ends, each in bands for packs in ends]
        bought, each = np.array(orders, dtype=float).T
        own = np.zeros((len(rows[0]), len(orders)))
        own[_COST], own[2 + column] = bought * each, bought.max() - bought
        left[column] = bought.max() - missing
        rows.append(own)
        block.append(np.full(len(orders), len(series.starts) + len(block) - 1))
    return np.hstack(rows), Blocks(np.concatenate(block)), left
