"""Good plans found quickly, with no proof, where there are several conditions. They make the proof much shorter."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from planner.optimise.lagrange import Dual
from planner.optimise.query import Pick, Query
from planner.optimise.series import Series
from planner.system.arithmetic import Array

_FLAT = 1e12
"""One condition of this weight, with hazards divided by it, has a risk that is linear in them."""
_MOST_STARTS = 8
_MOST_TANGENTS = 3


def first_plan(
    series: Series, query: Query, start: Pick | None, search: Callable[[Series, Query], Pick | None]
) -> Pick | None:
    """Put tangents in place of the concave risk. They lie above it, so what meets the query by them truly does.

    `search` finds a good plan of a series with one condition.
    """

    def true(pick: Pick | None) -> Pick | None:
        return pick and series.pick(series.positions(pick))

    best, chances = start, -np.expm1(-series.hazard)
    for given_up in _sacrifices(series, query, chances) if start is None else ():
        # The sum of the blocks' chances is above the chance of any, too.
        linear = _linear(series, chances @ (series.weights * ~given_up), float(series.weights @ given_up))
        if (linear := linear and linear.within(query)) is not None:
            best = query.better(best, true(Dual(linear, query).guess()))
    for _ in range(_MOST_TANGENTS if best else 0):
        assert best is not None
        at = series.hazard[series.positions(best)].sum(axis=0)
        slopes = series.weights * np.exp(-at)
        linear = _linear(series, series.hazard @ slopes, float(series.risk(at) - series.base_risk - slopes @ at))
        better = query.better(best, true(linear and search(linear, query.no_worse_than(best))))
        if better is best:
            break
        best = better
    return best


def _linear(series: Series, risks: Array, constant: float) -> Series | None:
    flat = replace(
        series, hazard=risks[:, None] / _FLAT, weights=np.array([_FLAT]), base_risk=series.base_risk + constant
    )
    return flat.keeping(np.ones(len(risks), dtype=bool))


def _sacrifices(series: Series, query: Query, chances: Array) -> Iterator[Array]:
    """Sets of conditions to give up: first those that are dearest to serve, outright or for their weight."""
    cost = series.cost.astype(float)
    to_serve = series.least(np.where(chances < 0.5, cost[:, None], cost.max())).sum(axis=0)
    room, seen = query.risk_line - series.base_risk, set()
    for order in (np.argsort(-to_serve), np.argsort(series.weights / np.maximum(to_serve, 1))):
        order = order[series.weights[order] < room]
        spent = np.cumsum(series.weights[order])
        affordable = np.count_nonzero(spent < room)
        counts = [*np.linspace(0, affordable, _MOST_STARTS), *np.searchsorted(spent, room * np.array([0.1, 0.4, 0.7]))]
        for count in sorted({int(count) for count in counts}):
            given_up = np.isin(np.arange(len(to_serve)), order[:count])
            if given_up.tobytes() not in seen:
                seen.add(given_up.tobytes())
                yield given_up
