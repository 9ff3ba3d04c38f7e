"""Good plans found quickly, with no proof, where there are several conditions. They make the proof much shorter."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from planner.optimise.query import Pick, Query, Watcher
from planner.optimise.series.lagrange import Dual
from planner.optimise.series.problem import Series
from planner.optimise.series.reduction import Reduction
from planner.system.arithmetic import Array

_MOST_STARTS = 8
_MOST_TANGENTS = 3


def first_plan(series: Series, query: Query, start: Pick | None, reduction: Reduction) -> Pick | None:
    """Put tangents in place of the concave risk. They lie above it, so what meets the query by them truly does."""

    def true(pick: Pick | None) -> Pick | None:
        return pick and series.pick(series.positions(pick))

    best, chances = start or _mended(series, query), -np.expm1(-series.hazard)
    for given_up in _sacrifices(series, query, chances) if best is None else ():
        # The sum of the blocks' chances is above the chance of any, too.
        linear = series.linear(chances @ (series.weights * ~given_up), float(series.weights @ given_up))
        if (linear := linear and linear.within(query)) is not None:
            best = query.better(best, true(Dual(linear, query).guess()))
    for _ in range(_MOST_TANGENTS if best else 0):
        assert best is not None
        at = series.hazard[series.positions(best)].sum(axis=0)
        slopes = series.weights * np.exp(-at)
        linear = series.linear(series.hazard @ slopes, float(series.risk(at) - series.base_risk - slopes @ at))
        wanted = replace(query.better_than(best), cuts=(), careful=False, worth_a_solver=False)
        linear = linear and linear.within(wanted)
        better = query.better(best, true(reduction.solve(linear, wanted, None, Watcher()) if linear else None))
        if better is best:
            break
        best = better
    return best


def _mended(series: Series, query: Query) -> Pick | None:
    """The cheapest change of one block that turns the query's near miss into an answer."""
    if query.near is None or len(positions := series.positions(query.near)) < len(series.starts):
        return None
    amounts = (series.cost, series.uses, series.hazard)
    cost, uses, hazard = (own[positions].sum(axis=0) - own[positions][series.block] + own for own in amounts)
    if not len(changes := np.flatnonzero(series.fits(cost, uses, hazard, query))):
        return None
    change = changes[cost[changes].argmin()]
    positions[series.block[change]] = change
    return query.better(None, series.pick(positions))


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
