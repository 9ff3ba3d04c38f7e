"""A lower bound by Lagrange multipliers, and how far above it each candidate puts any plan that takes it.

Any multipliers give a true bound; the search for good ones only makes it tighter.
"""

import math

import numpy as np

from planner.optimise.dominance import FLOAT_SLACK
from planner.optimise.query import Pick, Query
from planner.optimise.series import Series
from planner.system.arithmetic import Array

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
        cost, self._base_cost = _linear_cost(series)
        rows = np.vstack([cost, series.hazard.sum(axis=1), series.uses.T.astype(float)])
        self._left = (series.ledger.caps - series.base_uses).astype(float)
        rooms = np.array([query.max_cost - self._base_cost, self._hazard_room(query.max_risk), *self._left], float)
        objective = _COST if query.minimise == "cost" else _HAZARD
        binding = (rooms > 0) & (rooms < series.most(rows.T).sum(axis=0)) & (np.arange(len(rows)) != objective)
        self._objective, self._shares = rows[objective], rows[binding] / rooms[binding, None]
        self._best = (-math.inf, np.zeros(len(self._shares)))
        self._feasible: tuple[float, Array | None] = (math.inf, None)
        self._ascend()
        self._prices = np.eye(len(rows))[objective]
        self._prices[binding] = self._best[1] / rooms[binding]
        scores = self._prices @ rows
        least = series.least(scores)
        self.reduced = scores - least[series.block]
        self._least = float(least.sum()) * (1 - _ROUNDING)

    def gap(self, query: Query) -> float:
        """Negative where nothing answers the query."""
        return float(self.gaps(np.array(query.max_cost, self._series.cost.dtype), np.array(query.max_risk)))

    def gaps(self, max_cost: Array, max_risk: Array) -> Array:
        """For many bounds at once."""
        room = self._prices[_COST] * np.asarray(max_cost - self._base_cost, float) + self._prices[2:] @ self._left
        if self._prices[_HAZARD]:
            room = room + self._prices[_HAZARD] * self._hazard_room(max_risk)
        return np.asarray(room + np.abs(room) * _ROUNDING - self._least)

    def lowest_value(self) -> float:
        """No plan has a lower cost or risk, whichever the query minimises."""
        bound = max(self._best[0] * (1 - 1e-9), 0.0)
        if self._query.minimise == "cost":
            return self._base_cost + bound
        return float(self._series.risk(np.full(len(self._series.weights), bound)))

    def price_of_risk(self) -> float:
        """What a unit of risk is worth in the units of `gap`."""
        return float(self._prices[_HAZARD] / (self._series.weights.sum() or 1.0))

    def guess(self) -> Pick | None:
        """The best plan met on the way that keeps to the linear rows."""
        positions = self._feasible[1]
        return None if positions is None else self._series.pick(positions)

    def _hazard_room(self, max_risk: Array | float) -> Array:
        series = self._series
        return _hazard_of(np.asarray(max_risk) * (1 + FLOAT_SLACK) - series.base_risk, series.weights.sum() or 1.0)

    def _try(self, multipliers: Array) -> tuple[float, Array]:
        """The bound at these multipliers, and its slope in each."""
        positions = self._series.first_least(self._objective + multipliers @ self._shares)
        value, excess = float(self._objective[positions].sum()), self._shares[:, positions].sum(axis=1) - 1
        bound = value + float(multipliers @ excess)
        if bound > self._best[0]:
            self._best = (bound, multipliers)
        if value < self._feasible[0] and (excess <= 0).all():
            self._feasible = (value, positions)
        return bound, excess

    def _ascend(self) -> None:
        rows = len(self._shares)
        positive = self._objective[self._objective > 0]
        if (self._try(np.zeros(rows))[1] <= 0).all() or not len(positive):
            return
        # Risks span hundreds of powers of ten, so first find the scale, with all multipliers alike.
        low, high = math.log(positive.min()) - 1, math.log(positive.max()) + 25
        while high - low > 1:
            middle = (low + high) / 2
            low, high = (middle, high) if self._try(np.full(rows, math.exp(middle)))[1].sum() > 0 else (low, middle)
        if rows > 1:
            self._ellipsoid(rows, math.exp(high))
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

    def _ellipsoid(self, rows: int, scale: float) -> None:
        centre, shape = np.ones(rows), np.eye(rows) * (2.0 * rows) ** 2
        for _ in range(min(12 * rows * rows, _MOST_ELLIPSOID_STEPS)):
            slope = np.eye(rows)[centre.argmin()] if centre.min() < 0 else self._try(centre * scale)[1]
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


def _linear_cost(series: Series) -> tuple[Array, int]:
    """Each candidate's cost and a base, with pooled classes at a price that is never above the true one."""
    ledger, cost, base = series.ledger, series.cost.astype(float), series.base_cost
    for column, unit in enumerate(ledger.pooled, ledger.limited):
        slope, rebate = ledger.lowest_line(unit)
        cost += series.uses[:, column].astype(float) * slope
        base += int(series.base_uses[column]) * slope - rebate
    return cost, base
