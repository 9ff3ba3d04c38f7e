"""A lower bound by Lagrange multipliers, and how far above it each candidate puts any plan that takes it.

Any multipliers give a true bound; the search for good ones only makes it tighter.
"""

import math

import numpy as np

from planner.arrays import Amounts, Floats, Ints
from planner.search.core import Core
from planner.search.dominance import FLOAT_SLACK
from planner.search.goals import SeriesGoal
from planner.search.query import Pick, Query

_ROUNDING = 1e-12
_MOST_ELLIPSOID_STEPS = 240
_MOST_ELLIPSOIDS = 4
_MOST_INTERSECTIONS = 20
_COST, _HAZARD = 0, 1


class Dual:
    """For one condition. In every plan that answers a query, the `reduced` costs add up to at most its `gap`.

    Cost, hazard and each use are rows with a price each. The row to minimise has the price 1.
    """

    def __init__(self, core: Core, query: Query) -> None:
        self._core, self._query = core, query
        cost, self._base_cost = linear_cost(core)
        rows = np.vstack([cost, core.hazard.sum(axis=1), core.uses.T.astype(float)])
        self._left = (core.problem.caps - core.base_uses).astype(float)
        rooms = np.array([query.max_cost - self._base_cost, self._hazard_room(query.max_risk), *self._left], float)
        objective = _COST if query.minimise == "cost" else _HAZARD
        binding = (rooms > 0) & (rooms < core.most(rows.T).sum(axis=0)) & (np.arange(len(rows)) != objective)
        self._objective, self._shares = rows[objective], rows[binding] / rooms[binding, None]
        self._best: tuple[float, Floats] = (-math.inf, np.zeros(len(self._shares)))
        self._feasible: tuple[float, Ints | None] = (math.inf, None)
        self._ascend()
        self._prices = np.eye(len(rows))[objective]
        self._prices[binding] = self._best[1] / rooms[binding]
        self._rows = rows
        scores = self._prices @ rows
        least = core.least(scores)
        self.reduced: Floats = scores - least[core.block]
        self._least = float(least.sum()) * (1 - _ROUNDING)

    def gap(self, query: Query) -> float:
        """Negative where nothing answers the query."""
        return float(self.gaps(np.array(query.max_cost, self._core.cost.dtype), np.array(query.max_risk)))

    def gaps(self, max_cost: Amounts, max_risk: Floats) -> Floats:
        """The `gap` for each of many pairs of bounds."""
        room = self._prices[_COST] * np.asarray(max_cost - self._base_cost, float) + self._prices[2:] @ self._left
        if self._prices[_HAZARD]:
            room = room + self._prices[_HAZARD] * self._hazard_room(max_risk)
        return np.asarray(room + np.abs(room) * _ROUNDING - self._least)

    def surrogate(self, query: Query) -> tuple[Floats, float]:
        """All rows but the cost as one: a value for each candidate, and the most that an answer's add up to."""
        prices = self._prices[_HAZARD:] if self._prices[_HAZARD] else np.eye(len(self._prices) - 1)[0]
        most = float(prices @ [self._hazard_room(query.max_risk), *self._left])
        return prices @ self._rows[_HAZARD:], most * (1 + _ROUNDING)

    def lowest_value(self) -> float:
        """No plan has a lower cost or risk, whichever the query minimises."""
        bound = max(self._best[0] * (1 - 1e-9), 0.0)
        if self._query.minimise == "cost":
            return self._base_cost + bound
        return float(self._core.goal.risk(np.full(self._core.goal.size, bound)))

    def price_of_risk(self) -> float:
        """What a unit of risk is worth in the units of `gap`."""
        return float(self._prices[_HAZARD] / (self._core.goal.weights.sum() or 1.0))

    def guess(self) -> Pick | None:
        """The best plan met on the way that keeps to the linear rows."""
        positions = self._feasible[1]
        return None if positions is None else self._core.pick(positions)

    def _hazard_room(self, max_risk: Floats | float) -> Floats:
        goal = self._core.goal
        return _hazard_of(np.asarray(max_risk) * (1 + FLOAT_SLACK) - goal.constant, goal.weights.sum() or 1.0)

    def _try(self, multipliers: Floats) -> tuple[float, Floats]:
        """The bound at these multipliers, and its slope in each."""
        positions = self._core.first_least(self._objective + multipliers @ self._shares)
        value, excess = float(self._objective[positions].sum()), self._shares[:, positions].sum(axis=1) - 1
        bound = value + float(multipliers @ excess)
        if bound > self._best[0]:
            self._best = (bound, multipliers)
        if value < self._feasible[0] and (excess <= 0).all():
            self._feasible = (value, positions)
        return bound, excess

    def _ascend(self) -> None:
        """Risks span hundreds of powers of ten, so first find the scale of the multipliers along one ray."""
        positive, ray = self._objective[self._objective > 0], np.ones(len(self._shares))
        if (self._try(0 * ray)[1] <= 0).all() or not len(positive):
            return
        low, high = math.log(positive.min()) - 1, math.log(positive.max()) + 25
        while high - low > 1:
            middle = (low + high) / 2
            low, high = (middle, high) if self._try(math.exp(middle) * ray)[1].sum() > 0 else (low, middle)
        if len(ray) == 1:
            self._intersect(math.exp(low), math.exp(high))
            return
        scale = math.exp(high)
        for _ in range(_MOST_ELLIPSOIDS):
            self._ellipsoid(scale * ray)
            if self._best[1].max() < 2.5 * scale:
                break
            scale = 4 * self._best[1].max()  # They ended near its edge, so the best ones may lie beyond.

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

    def _ellipsoid(self, scale: Floats) -> None:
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


def linear_cost(core: Core) -> tuple[Floats, int]:
    """A cost for each candidate, and a base, whose sum no plan's whole cost is below."""
    if (coupling := core.problem.coupling) is None:
        return core.cost.astype(float), core.base_cost
    prices, rebate = coupling.line_below(core.base_uses + core.uses[core.first_least(core.cost)].sum(axis=0))
    base = math.floor(core.base_uses.astype(float) @ prices * (1 - _ROUNDING) - rebate * (1 + _ROUNDING))
    return core.cost.astype(float) + core.uses.astype(float) @ prices, core.base_cost + base


def most_hazard(goal: SeriesGoal, query: Query) -> Floats:
    """By condition, the hazard at which it alone uses up the query's risk; infinite where it cannot."""
    return _hazard_of(np.array(query.risk_line - goal.constant), goal.weights)


def _hazard_of(risk: Floats, weight: Floats | float) -> Floats:
    with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
        return np.asarray(-np.log1p(-np.clip(np.where(weight, risk / weight, 1), 0, 1)))
