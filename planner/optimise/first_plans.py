"""Good plans with no proof. Each bounds the lists of the next search, and is there if a limit stops that."""

import math
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal

from planner.features import meaning
from planner.model.limits import SearchLimitError
from planner.optimise.goals import LEAST_RISK, Cheapest, Found, Goal
from planner.optimise.progress import Progress
from planner.optimise.relaxation import UNDERSTATED, Relaxation
from planner.run import Run
from planner.scenario.changes import unmixed
from planner.scenario.types import Demand, Scenario, Subsystem
from planner.search.solvers.choice import Solver

_MOST_GROWTH = 4
"""How often lists may grow in search of any plan that takes no tail bound."""
_MOST_TIGHTENINGS = 8
_STEPS = 8
"""The levels of the harsher demand, and the counts of each class that are tried under it."""


def easier_scenarios(scenario: Scenario, run: Run) -> Iterator[Scenario]:
    """First with one class in each subsystem and its units dealt evenly, then with either freedom alone."""
    places = any(each.placement == "best" for each in scenario.subsystems)
    mixes = [
        each for each in scenario.subsystems if each.mix and each.hardware[1:] and not isinstance(each.count, tuple)
    ]
    # Short lists of mixes in one condition are solved before an easier problem would be.
    is_quick = (
        not scenario.zones and run.time_limit is None and all(_has_few_mixes(scenario, each, run) for each in mixes)
    )
    if places or (mixes and not is_quick):
        yield dealt_evenly(unmixed(scenario))
    if places and mixes:
        yield dealt_evenly(scenario)
        yield unmixed(scenario)


def first_plan(case: Relaxation, progress: Progress) -> None:
    """Find a checked plan first where the search could take long, as its own may fail the check."""
    if case.built is None:
        return
    table, problem, run = case.table, case.table.problem, case.run
    is_quick = problem.goals.only and problem.hazard.shape[1] <= 1 and not problem.coupling
    is_small = problem.hazard.size <= run.settings.small_table_cells and problem.goals.are_series
    if is_quick or is_small or problem.paths or (table.is_exact and not table.is_bound.any()):
        return
    if (found := _guess(case, progress.goal)) is not None:
        progress.offer(found, case.scenario)
    elif isinstance(progress.goal, Cheapest) and (demand := case.scenario.demand) and not table.is_exact:
        # A few levels with no partial credit make a small table that flatters nothing.
        harsher = dealt_evenly(unmixed(_harsher(case.scenario, demand)))
        run = replace(run, settings=replace(run.settings, sparse_counts=_STEPS))
        with suppress(SearchLimitError):
            sparse = Relaxation(harsher, progress.goal, case.solver, run, case.accounts, is_sparse=True)
            if (found := _guess(sparse, progress.goal)) is not None:
                progress.offer(Found(found.cost, found.risk, found.spell_out), case.scenario, is_checked=False)


def sparse_plan(progress: Progress, solver: Solver, run: Run) -> bool:
    """Find a plan among a few counts of each long range, with one class in each subsystem, dealt evenly."""
    scenario = meaning.relaxed(dealt_evenly(unmixed(progress.check.criteria.scenario)))
    with suppress(SearchLimitError):
        case = Relaxation(scenario, progress.goal, solver, run, progress.check.accounts, is_sparse=True)
        if (found := _guess(case, progress.goal)) is not None:
            progress.offer(found, scenario)
    return progress.best is not None


def _guess(case: Relaxation, goal: Goal) -> Found | None:
    """Lists that hold no plan grow, and the plan is checked exactly."""
    query = goal.query(case.budget)
    for attempt in range(_MOST_GROWTH + 1):
        if case.built is None or attempt == _MOST_GROWTH:
            return None
        table, search = case.built
        if (real := search.guess(replace(query, allowed=~table.is_bound))) is not None:
            break
        if not (table.is_bound.any() and (rough := search.guess(query)) and case.grow(rough.rows)):
            return None
    for _ in range(_MOST_TIGHTENINGS):
        if real is None:
            break
        found = case.found(real)
        is_clear = table.is_exact and real.risk < query.max_risk * (1 - UNDERSTATED)
        if is_clear or case.check.passes(found.design, goal.allowance):
            return found
        # The table flatters this plan, so ask it for one that is safer by as much.
        query = replace(query, max_risk=real.risk * min(query.max_risk / max(found.risk, LEAST_RISK), 0.99))
        real = search.guess(replace(query, allowed=~table.is_bound))
    return None


def _has_few_mixes(scenario: Scenario, subsystem: Subsystem, run: Run) -> bool:
    if scenario.demand is None and not subsystem.demand and scenario.goal.limits:
        return True
    most = subsystem.pinned_units or subsystem.max
    return most is not None and math.comb(most + len(subsystem.hardware), most) <= run.settings.mixes_listed_whole


def _harsher(scenario: Scenario, demand: Demand) -> Scenario:
    """With demand rounded up to a few steps, and all of it lost where any is."""
    peak, weights = demand.levels[-1], defaultdict[Decimal, Decimal](Decimal)
    for level, weight in zip(demand.levels, demand.weights, strict=True):
        step = max(math.ceil(level * _STEPS / (peak or 1)), 1)
        weights[peak * step / _STEPS] += weight * (level or 1 if scenario.measure == "requests" else 1)
    stepped = replace(demand, levels=tuple(weights), weights=tuple(weights.values()), trace=())
    return replace(scenario, demand=stepped, measure="uptime")


def dealt_evenly(scenario: Scenario) -> Scenario:
    subsystems = (replace(each, placement="even") if each.placement == "best" else each for each in scenario.subsystems)
    return replace(scenario, subsystems=tuple(subsystems))
