"""Good plans found quickly, with no proof. They make the proof shorter, and are what a time limit returns."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from planner.arrays import Bools, Floats, Ints, distinct_rows
from planner.run import Run
from planner.search.core import Core
from planner.search.exact.lagrange import Dual, linear_cost
from planner.search.exact.outlays import Outlays
from planner.search.goals import chance_of
from planner.search.query import Pick, Query

_MOST_SACRIFICES = 8
_MOST_TANGENTS = 4
_RANGES_TRIED = 16
_RUNGS = 20
_MOST_LADDERS = 6
_NEIGHBOURS = 3
_MOST_STEPS = 200
_TYPICAL_HAZARD = 1e-3


def first_plan(core: Core, query: Query, best: Pick | None, run: Run) -> Pick | None:
    """The best of several quick methods, or `best` where that is no worse."""
    if not len(core.rows):
        return query.better(best, core.pick(core.rows))
    if best is None and core.goals.only is not None:
        for given_up in _sacrifices(core, query):
            run.check()
            # The sum of the blocks' chances is above the chance of any.
            goal = core.goal
            risks, constant = chance_of(core.hazard) @ (goal.weights * ~given_up), goal.weights @ given_up
            best = query.better(best, _guess(core, core.linear(risks, goal.constant + float(constant)), query))
    by_branches = _by_outlays(core, query, run)
    best = query.better(best, by_branches)
    if best is None or (core.goals.only is None and by_branches is None) or core.problem.coupling is not None:
        tries = (query.better(None, _ladders(core, query, cost, run)) for cost in _priced(core))
        found = next(filter(None, tries), None)
        best = query.better(best, found and _descended(core, query, found, run))
    for _ in range(_MOST_TANGENTS if best and len(core.positions(best)) == len(core.starts) else 0):
        assert best is not None
        run.check()
        tangent = _tangent(core, core.hazard[core.positions(best)].sum(axis=0))
        if (better := query.better(best, _guess(core, tangent, query.better_than(best)))) is best:
            break
        best = better
    return best


def _by_outlays(core: Core, query: Query, run: Run) -> Pick | None:
    """The most hopeful ranges may hold no plan, so ever less hopeful ones are tried."""
    if (outlays := Outlays.of(core, query, run)) is None:
        return None
    best = None
    for at, (bound, hazard) in enumerate(outlays.ranges(), 1):
        if best and (bound > query.value(best) or at > _RANGES_TRIED):
            break
        if at.bit_count() == 1:
            best = query.better(best, _plan_near(core, query, hazard))
    return best


def _plan_near(core: Core, query: Query, hazard: Floats) -> Pick | None:
    """Look for a plan by Newton's method. The hazards to start from need not be those of any plan."""
    best = None
    for _ in range(_MOST_TANGENTS):
        if (guess := _guess(core, _tangent(core, hazard), query.better_than(best))) is None:
            break
        best = query.better(best, guess if query.admits(guess) else mended(core, query, core.positions(guess)))
        hazard = core.hazard[core.positions(guess)].sum(axis=0)
    return best


def _tangent(core: Core, at: Floats) -> Core:
    slopes = core.goals.below(at, at, at).weights * np.exp(-at)
    return core.linear(core.hazard @ slopes, float(core.goals.risk(at) - slopes @ at))


def mended(core: Core, query: Query, positions: Ints) -> Pick | None:
    """The best answer that differs from this plan in one block."""
    return _best_change(core, query, positions, np.arange(len(core.rows)))


def _guess(core: Core, linear: Core, query: Query) -> Pick | None:
    """The Lagrangian's plan for a linear stand-in, at its true risk."""
    within = linear.within(query)
    guess = None if within is None else Dual(within, query).guess()
    return guess and core.pick(core.positions(guess))


def _sacrifices(core: Core, query: Query) -> Iterator[Bools]:
    """Sets of conditions to give up: first those that are dearest to serve, outright or for their weight."""
    cost, weights = linear_cost(core)[0], core.goal.weights
    to_serve = core.least(np.where(core.hazard < 0.7, cost[:, None], cost.max())).sum(axis=0)
    room, seen = query.risk_line - core.goal.constant, set()
    for order in (np.argsort(-to_serve), np.argsort(weights / np.maximum(to_serve, 1))):
        order = order[weights[order] < room]
        spent = np.cumsum(weights[order])
        even = np.linspace(0, np.count_nonzero(spent < room), _MOST_SACRIFICES)
        for count in sorted({*map(int, even), *np.searchsorted(spent, room * np.array([0.1, 0.4, 0.7])).tolist()}):
            given_up = np.isin(np.arange(len(to_serve)), order[:count])
            if given_up.tobytes() not in seen:
                seen.add(given_up.tobytes())
                yield given_up


def _own_risk(core: Core) -> Floats:
    """About what each candidate adds to the risk by itself."""
    risks = np.zeros(len(core.rows))
    for goal, own in core.goals:
        typical = np.full(goal.size, _TYPICAL_HAZARD)
        risks = np.maximum(risks, chance_of(core.hazard[:, own]) @ goal.below(typical, typical).weights)
    return risks


def _priced(core: Core) -> Iterator[Floats]:
    """The candidates' costs; and then with ever more charged for what is capped, in case the cheapest use too much."""
    yield (cost := linear_cost(core)[0])
    capped = np.flatnonzero(core.most_uses > core.problem.caps)
    if len(capped):
        shares = (core.uses[:, capped] / np.maximum(core.problem.caps[capped], 1)).astype(float).sum(axis=1)
        yield from (cost + rate * shares * (cost.sum() + 1) / shares.sum() for rate in (1, 30))


def _ladders(core: Core, query: Query, cost: Floats, run: Run) -> Pick | None:
    """Blocks of one series are held to one level of their own risk, and the levels of two series are tried together."""
    own = _own_risk(core)
    parts, touched = core.goals.parts, core.most(core.hazard) > 0
    series = distinct_rows(
        np.column_stack([0 * core.starts, *(touched[:, parts == at].any(axis=1) for at in np.unique(parts))])
    )[1]
    series *= series.max() < _MOST_LADDERS and not core.goals.are_series
    ladders = [
        _rungs(core, cost, own, series == number, _RUNGS if series.any() else 10 * _RUNGS)
        for number in range(series.max() + 1)
    ]
    positions, best = core.first_least(own), None
    for pair in list(combinations(range(len(ladders)), min(len(ladders), 2))) * (1 + (len(ladders) > 2)):
        run.check()
        plans = positions[None]
        for number in pair:
            plans = np.where(series == number, ladders[number][:, None], plans).reshape(-1, len(positions))
        if (better := query.better(best, _best_of(core, query, plans))) is not None:
            best, positions = better, core.positions(better)
    return best


def _rungs(core: Core, cost: Floats, own: Floats, blocks: Ints, most: int) -> Ints:
    """[rung, block]: the cheapest candidates within each of some levels of risk."""
    useful = [row for block in np.flatnonzero(blocks) for row in _staircase(core.members[block], cost, own)]
    levels = np.unique(own[useful])
    levels = levels[np.unique(np.linspace(0, len(levels) - 1, most).round().astype(int))]
    least = core.least(own)[core.block]
    return np.array([core.first_least(np.where(own <= np.maximum(level, least), cost, np.inf)) for level in levels])


def _staircase(rows: slice, cost: Floats, own: Floats) -> Ints:
    """By rising cost, the candidates of one block that are safer than all cheaper ones."""
    order = rows.start + np.lexsort((own[rows], cost[rows]))
    return np.asarray(order[np.diff(np.minimum.accumulate(own[order]), prepend=np.inf) < 0])


def _best_of(core: Core, query: Query, plans: Ints) -> Pick | None:
    """The best answer among `plans[plan, block]`. They are tried from the cheapest up, a few at a time."""
    cost, uses = core.cost[plans].sum(axis=1), core.uses[plans].sum(axis=1)
    total = core.total(cost, uses)
    order = np.argsort(total, kind="stable")
    order = order[total[order] <= query.max_cost]
    best = None
    for some in np.array_split(
        order, len(order) * (core.goals.work + core.hazard[: len(core.starts)].size) // 10**6 + 1
    ):
        hazard = core.hazard[plans[some]].sum(axis=1)
        if (fits := core.fits(cost[some], uses[some], hazard, query)).any():
            first = 0 if query.minimise == "cost" else core.goals.risk(hazard[fits]).argmin()
            best = query.better(best, core.pick(plans[some[fits][first]]))
            if best is not None and query.minimise == "cost":
                break
    return best


def _descended(core: Core, query: Query, best: Pick, run: Run) -> Pick:
    """Change one block at a time to a nearby candidate, for as long as that helps."""
    cost = linear_cost(core)[0]
    for _ in range(_MOST_STEPS):
        run.check()
        positions = core.positions(best)
        at = core.hazard[positions].sum(axis=0)
        # What the rest of the plan gives up anyway costs a candidate nothing.
        rest = np.maximum(at - core.hazard[positions], 0)
        weights = core.goals.below(at, at, at).weights if len(core.goals.each) == 1 else None
        own = _own_risk(core) if weights is None else (chance_of(core.hazard) * np.exp(-rest)[core.block]) @ weights
        nearby = []
        for rows, position in zip(core.members, positions, strict=True):
            steps = _staircase(rows, cost, own)
            here = int(np.searchsorted(cost[steps], cost[position]))
            nearby.append(
                steps[max(here - _NEIGHBOURS, 0) : here]
                if query.minimise == "cost"
                else steps[here : here + _NEIGHBOURS + 1]
            )
        better = _best_change(core, query.better_than(best), positions, np.concatenate(nearby))
        if better is None:
            break
        best = better
    return best


def _best_change(core: Core, query: Query, positions: Ints, changes: Ints) -> Pick | None:
    """The best answer that takes one of these candidates in place of its block's."""
    if not len(changes):
        return None
    replaced = positions[core.block[changes]]
    cost, uses, hazard = (
        own[positions].sum(axis=0) - own[replaced] + own[changes] for own in (core.cost, core.uses, core.hazard)
    )
    hazard = np.maximum(hazard, 0)
    if not (fits := core.fits(cost, uses, hazard, query)).any():
        return None
    values = core.total(cost[fits], uses[fits]) if query.minimise == "cost" else core.goals.risk(hazard[fits])
    change = changes[fits][values.argmin()]
    return query.better(None, core.pick(np.where(np.arange(len(positions)) == core.block[change], change, positions)))
