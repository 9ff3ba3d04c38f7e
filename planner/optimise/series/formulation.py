"""The integer programme: one binary for each candidate, and every row scaled and rounded outward."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import TypeAlias

import numpy as np

from planner.optimise.query import Query
from planner.optimise.series.lagrange import most_hazard
from planner.optimise.series.problem import Series
from planner.search.solvers.programme import Programme
from planner.system.arithmetic import Array
from planner.system.pricing import price_bands

Terms: TypeAlias = list[tuple[int, float]]

_ROW_SCALE = 1e3
"""What a row's right-hand side is scaled to, far above any solver's tolerances."""
_OUTWARD = 1e-8
_NEGLIGIBLE = 1e-10
"""Coefficients near a solver's tolerances have made it miss the optimum, so they are rounded down to zero."""
_LARGEST_COEFFICIENT = 1e9
_LEAST_ROOM = 1e-300
CERTAIN = 30.0
"""From this hazard on, a block as good as certainly falls short."""
_CLOSEST_BREAKPOINTS = 1e-6


class Formulation:
    """A relaxation of the query, and exact with one condition. Variable i is the series' candidate at position i.

    With several conditions the risk is Σ weight × (1 − exp(−hazard)). That is concave, so its chords between the
    `breakpoints` of each condition lie below it, and meet it there.
    """

    def __init__(
        self, series: Series, query: Query, breakpoints: Sequence[Sequence[float]], *, bound_both: bool
    ) -> None:
        """With `bound_both`, what is minimised has a row for its bound too."""
        self._series, self._query = series, query
        self._caps, self._finite = most_hazard(series, query), finite_hazard(series)
        self.programme = programme = Programme()
        for own in series.members:
            programme.add_row([(programme.add_variable(), 1.0) for _ in range(own.start, own.stop)], lower=1, upper=1)
        for column in series.binding:
            self._add_cap(_terms(series.uses[:, column]), int(series.ledger.caps[column] - series.base_uses[column]))
        cost, cost_room = _terms(series.cost) + self._purchases(), query.max_cost - series.base_cost
        if len(series.weights) == 1:
            risk = _terms(series.hazard[:, 0])
            risk_room = min(float(self._caps[0]), float(series.most(series.hazard).sum()))
        else:
            risk = [term for condition, own in enumerate(breakpoints) for term in self._risk_in(condition, own)]
            risk_room = query.risk_line - series.base_risk
        if query.minimise == "cost" or bound_both:
            self._add_at_most(risk, risk_room)
        if query.minimise == "risk" or bound_both:
            self._add_cap(cost, cost_room)
        if query.minimise == "cost":
            self._scale = _LARGEST_COEFFICIENT / max([_LARGEST_COEFFICIENT, *(each for _, each in cost)])
        else:
            self._scale = _ROW_SCALE / max(risk_room, _LEAST_ROOM)
        for variable, coefficient in cost if query.minimise == "cost" else risk:
            programme.objective[variable] = coefficient * self._scale
        for cut in query.cuts:
            if not cut[series.settled].any():
                programme.add_row(_terms(cut[series.rows]), lower=1)

    def positions(self, values: list[float]) -> Array:
        """The candidates that a solution takes."""
        return self._series.first_least(-np.array(values[: len(self._series.rows)]))

    def value(self, objective: float) -> float:
        """The cost or risk that a value of the objective stands for."""
        series, added = self._series, max(objective, 0.0) / self._scale
        if self._query.minimise == "cost":
            return series.base_cost + added
        return float(series.risk(np.array([added]))) if len(series.weights) == 1 else series.base_risk + added

    def _add_cap(self, terms: Terms, cap: int) -> None:
        if sum(each * self.programme.upper[variable] for variable, each in terms) > cap:
            self._add_at_most(terms, cap + 0.5)

    def _add_at_most(self, terms: Terms, room: float) -> None:
        if room > 0:
            scaled = [(variable, each / room * _ROW_SCALE) for variable, each in terms if each > room * _NEGLIGIBLE]
            self.programme.add_row(scaled, upper=_ROW_SCALE * (1 + _OUTWARD))

    def _purchases(self) -> Terms:
        """The price of the pooled classes: whole packs, all from one band of prices."""
        series, programme, price = self._series, self.programme, []
        for column, unit in enumerate(series.ledger.pooled, series.ledger.limited):
            missing = int(series.base_uses[column]) - unit.owned
            most = missing + int(series.most(series.uses[:, column]).sum())
            bought, bands = [], []
            for fewest, most_packs, each in price_bands(unit, missing, most):
                cost = float(series.ledger.whole(each) * unit.pack)
                packs, band = programme.add_variable(upper=most_packs), programme.add_variable()
                programme.add_row([(packs, 1.0), (band, -fewest)], lower=0)
                programme.add_row([(packs, 1.0), (band, -most_packs)], upper=0)
                bought.append((packs, -float(unit.pack)))
                bands.append((band, 1.0))
                price.append((packs, cost))
            programme.add_row(bands, upper=1)
            programme.add_row(_terms(series.uses[:, column]) + bought, upper=-missing)
        return price

    def _risk_in(self, condition: int, breakpoints: Sequence[float]) -> Terms:
        series, programme = self._series, self.programme
        hazard, weight = series.hazard[:, condition], float(series.weights[condition])
        cap, finite = float(self._caps[condition]), self._finite[:, condition]
        reach = min(float(series.most(finite).sum()), cap)
        top = 1.0 if hazard.max() >= CERTAIN else -math.expm1(-reach)
        if not top:
            return []
        # The chance of falling short in this condition, as a share of `top`.
        share = programme.add_variable(upper=2, integer=False)
        if reach:
            self._add_chords(share, top, finite, _spaced(breakpoints, reach))
        for own in series.members:
            # Never less than one block's own chance. This is what prices giving the condition up.
            chances = -np.expm1(-hazard[own]) / top
            if chances.max() > 0.5 and cap >= CERTAIN:
                programme.add_row([*_terms(_rounded_down(chances), own.start), (share, -1.0)], upper=0)
        return [(share, weight * top)]

    def _add_chords(self, share: int, top: float, hazard: Array, points: list[float]) -> None:
        programme, reach = self.programme, points[-1]
        rises = [math.exp(-start) * -math.expm1(start - end) / top for start, end in pairwise(points)]
        filled = [programme.add_variable(integer=False) for _ in rises]
        for earlier, later in pairwise(filled):
            passed = programme.add_variable()
            programme.add_row([(passed, 1.0), (earlier, -1.0)], upper=0)
            programme.add_row([(later, 1.0), (passed, -1.0)], upper=0)
        lengths = [(part, (start - end) / reach) for part, (start, end) in zip(filled, pairwise(points), strict=True)]
        programme.add_row(_terms(_rounded_down(hazard / reach)) + lengths, upper=0)
        programme.add_row([*zip(filled, _rounded_down(np.array(rises)).tolist(), strict=True), (share, -1.0)], upper=0)


def finite_hazard(series: Series) -> Array:
    """The hazards as the chords see them. A certain failure is priced by its block's own row instead."""
    return np.where(series.hazard < CERTAIN, series.hazard, 0.0)


def _rounded_down(shares: Array) -> Array:
    return np.where(shares > _ROW_SCALE * _NEGLIGIBLE, shares * (1 - _OUTWARD / 100), 0.0)


def _terms(coefficients: Array, first: int = 0) -> Terms:
    used = np.flatnonzero(coefficients)
    return list(zip((used + first).tolist(), coefficients[used].astype(float).tolist(), strict=True))


def _spaced(breakpoints: Sequence[float], reach: float) -> list[float]:
    points, closest = [0.0], _CLOSEST_BREAKPOINTS * reach
    for point in sorted(breakpoints):
        if points[-1] + closest < point < reach - closest:
            points.append(point)
    return [*points, reach]
