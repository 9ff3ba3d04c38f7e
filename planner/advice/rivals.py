"""Rival architectures: each one's plan, and where its frontier overtakes the others'."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import groupby
from pathlib import PurePath

from planner.advice.goals import rank
from planner.advice.solving import best_outcome
from planner.advice.stages import briefly, share_of, stage, until_stopped
from planner.advice.trade_off import is_worth_a_look, over_the_schedule
from planner.features.growth import demand_factor
from planner.optimise.frontier import frontier
from planner.optimise.goals import WORTHWHILE_GAIN
from planner.results.frontier import Frontier
from planner.results.outcomes import Outcome, Subject, scenario_of
from planner.results.rivals import Lead, Rival, Rivalry
from planner.results.yardstick import has_target, minimises_cost
from planner.run import Run
from planner.scenario.errors import Fault, InputError
from planner.scenario.nearest import listing
from planner.scenario.types import Scenario
from planner.system.explain import explain

MOST_RIVALS = 12
_SECONDS_FOR_OTHER_TARGETS = 10

_ALIKE: dict[str, tuple[Callable[[Scenario], object], str]] = {
    "goals": (
        lambda s: (
            s.goal,
            s.sla,
            {j.name: j.allowance for j in s.journeys},
            {x.durability for x in s.subsystems} - {None},
        ),
        "Each is planned for its own.",
    ),
    "demands": (lambda s: _demand(s), "The plans do not serve the same load."),
    "currencies": (lambda s: s.currency, "Costs are compared as plain numbers, with no conversion."),
    "measures of availability": (lambda s: (s.measure, s.mission), "Their nines do not mean the same."),
    "horizons": (lambda s: s.horizon, "Running costs are added up over different terms."),
    "schedules": (
        lambda s: s.schedule and (s.schedule.growth, s.schedule.discount_rate, s.schedule.residual_value),
        "Their costs do not have the same growth, discounting and value at the end.",
    ),
}
"""What ought to be the same in every file, and what follows where it is not."""


def compare_rivals(subjects: Sequence[Subject], run: Run) -> Rivalry:
    """All the plans come before any frontier, and each has an equal share of the time that is left."""
    scenarios, count = [*map(scenario_of, subjects)], len(subjects)
    if not 2 <= count <= MOST_RIVALS:
        raise InputError(Fault(f"{count} architectures cannot be compared", f"Give from 2 to {MOST_RIVALS}"))
    names, planning, rivals = _names(scenarios), stage(run, "the plans", 0, 0.3), []
    for done, (name, subject) in enumerate(zip(names, subjects, strict=True)):
        rivals.append(Rival(name, best_outcome(subject, share_of(planning, f"the plan of {name}", done, count))))
    with until_stopped(run):
        for at, rival in enumerate(rivals):
            run.check()
            if shown := rival.plan.evaluation or rival.plan.nearest:
                rivals[at] = replace(rival, explanation=explain(shown))
    tracing = stage(run, "the frontiers", 0.3, 1)
    for at, rival in enumerate(rivals):
        traced = _frontier(rival.plan, share_of(tracing, f"the frontier of {rival.name}", at, count))
        rivals[at] = replace(rival, frontier=traced, known_to=_known_to(traced))
    by_cost = any(map(minimises_cost, scenarios))
    rivals.sort(key=lambda rival: rank(rival.plan, by_cost))
    complete = all(rival.frontier and rival.frontier.complete for rival in rivals)
    leads = tuple(_leads(rivals)) if complete else ()
    return Rivalry(tuple(rivals), by_cost, leads, complete, tuple(_differences(names, scenarios)))


def _names(scenarios: Sequence[Scenario]) -> list[str]:
    """Each file's `name`, or else its stem. Namesakes are told apart by their files, or failing that by number."""
    stems = [PurePath(each.file).stem or f"design {at}" for at, each in enumerate(scenarios, 1)]
    names = [each.name or stem for each, stem in zip(scenarios, stems, strict=True)]
    for marks in (stems, [PurePath(each.file).parent.name for each in scenarios], map(str, range(1, len(names) + 1))):
        counts = Counter(names)
        marked = [name if counts[name] == 1 else f"{name} ({mark})" for name, mark in zip(names, marks, strict=True)]
        if len(set(marked)) == len(marked):
            return marked
    return [f"{name} ({at})" for at, name in enumerate(names, 1)]


def _frontier(own: Outcome, run: Run) -> Frontier:
    """A frontier that cannot be traced comes back empty, so that the plans are still compared."""
    if (scenario := own.scenario).schedule:
        return over_the_schedule(scenario, own, briefly(run, _SECONDS_FOR_OTHER_TARGETS))
    try:
        with until_stopped(run):
            run.check()
            return frontier(scenario, run)
        reason = f"{run.ending} before the frontier was traced."
    except InputError as error:
        reason = f"There is no frontier: {error.faults[0].problem}."
    return Frontier(scenario, run.solver, (), complete=False, reason=reason)


def _leads(rivals: Sequence[Rival]) -> Iterator[Lead]:
    """The lead changes only where a rival is strictly better. Of rivals that tie, it goes to the last to fall back."""
    frontiers = {rival.name: rival.frontier for rival in rivals if rival.frontier and rival.frontier.points}
    if len({bool(each.scenario.journeys) for each in frontiers.values()}) > 1:
        return  # Their risks are not of one kind.
    known_to = min((rival.known_to for rival in rivals if rival.name in frontiers), default=0)
    steps = [Lead(name, point) for name, each in frontiers.items() for point in each.points if is_worth_a_look(point)]
    latest: dict[str, Lead] = {}
    leaders: list[Lead] = []
    for cost, at_this_cost in groupby(sorted(steps, key=lambda each: each.point.cost), lambda each: each.point.cost):
        if float(cost) > known_to:
            break
        latest |= {each.name: each for each in at_this_cost}
        least = min(each.point.risk for each in latest.values()) * float(1 + WORTHWHILE_GAIN)
        still_ahead = [each for each in leaders if latest[each.name].point.risk <= least]
        if not still_ahead:
            yield from leaders[:1]
        leaders = still_ahead or [each for each in latest.values() if each.point.risk <= least]
    yield from leaders[:1]


def _known_to(traced: Frontier) -> float:
    if not (traced.points and traced.complete):
        return 0
    goal, last = traced.scenario.goal, traced.points[-1]
    if not last.risk:
        return math.inf
    if goal.budget is not None:
        return float(goal.budget)
    # It ends two nines past the target, unless no plan gets that far.
    target = goal.allowance if last.ratio is None else 1
    is_at_its_ceiling = last.risk > target / 99 if target is not None else not has_target(traced.scenario)
    return math.inf if is_at_its_ceiling else float(last.cost)


def _differences(names: Sequence[str], scenarios: Sequence[Scenario]) -> Iterator[str]:
    for what, (of, consequence) in _ALIKE.items():
        first = of(scenarios[0])
        if others := [name for name, each in zip(names, scenarios, strict=True) if of(each) != first]:
            rest = f"each of {listing(others)}" if others[1:] else listing(others)
            yield f"The {what} differ between {names[0]} and {rest}. {consequence}"


def _demand(scenario: Scenario) -> object:
    """The system's demand. Only without one do the subsystems' own count, since designs divide those differently."""
    terms = scenario.schedule
    growth = demand_factor(terms, terms.periods[0]) if terms else 1  # Rivals may have different steps.
    if (demand := scenario.demand) is not None:
        total, levels = sum(demand.weights), [Fraction(level) / growth for level in demand.levels]
        return demand.unit, levels, [weight / total for weight in demand.weights]
    return {(name, size / growth) for subsystem in scenario.subsystems for name, size in subsystem.demand.items()}
