"""How far each input may worsen, with all else as assumed, before the plan as bought loses a target."""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cache, partial

from scipy.optimize import brentq

from planner.advice import changes
from planner.advice.stages import until_stopped
from planner.results.advice import Headroom, SharedHeadroom, UnitLimit
from planner.results.plan import Evaluation
from planner.results.yardstick import allowance_used, has_target, share_of
from planner.rules.durability import loss_per_year
from planner.rules.groups import unit_failure
from planner.run import Run
from planner.scenario.changes import with_its_units
from planner.scenario.deployment import Design
from planner.scenario.errors import UnsupportedError
from planner.scenario.types import Scenario, Subsystem, Unit
from planner.system.availability import System
from planner.system.evaluate import SMALLEST_FIGURE, evaluate, evaluate_in
from planner.system.variants import Variants

_DOUBLINGS = (1, 2, 4, 8, 16, 32, 64, 128)
"""After the last, a unit with thirty nines is as good as dead."""
_TOLERANCE = 1e-9
_GROWTHS = [(digits, decade) for decade in range(-6, 0) for digits in range(100, 1000)]
"""Of demand, as digits × 10^decade: every figure of three digits from 0.01% to 9,990%."""

Replacements = dict[int, Subsystem]


def headroom(evaluation: Evaluation, run: Run) -> tuple[Headroom, ...]:
    """The headroom of each subsystem with its copies, the tightest first. Those that time did not reach are missing."""
    if not has_target(evaluation.scenario) or run.is_over:
        return ()
    scenario, design = changes.as_bought(evaluation)
    used_with, families = _allowance_used_with(scenario, design), defaultdict(list)
    for index, subsystem in enumerate(scenario.subsystems):
        if any(design[index].counts):
            families[subsystem.same_as or subsystem.name].append(index)

    def used(family: list[int], factor: Fraction) -> float:
        change = partial(changes.unit_failing_faster, factor=factor, mission=scenario.mission)
        own = {index: scenario.subsystems[index] for index in family}
        return used_with({at: replace(with_its_units(it, change), runs_on=it.runs_on) for at, it in own.items()})

    found = []
    with until_stopped(run):
        for name, family in families.items():
            with suppress(UnsupportedError):  # Units that fail so often may have no exact method.
                factor = _largest_factor(partial(used, family), run)
                units = zip(scenario.subsystems[family[0]].hardware, design[family[0]].counts, strict=True)
                limits = (_limit(unit, factor, scenario.mission) for unit, count in units if count)
                found.append(Headroom(name, factor, tuple(limits)))
    return tuple(sorted(found, key=lambda each: each.factor or math.inf))


def shared_headroom(evaluation: Evaluation, run: Run) -> tuple[SharedHeadroom, ...]:
    """The headroom of the demand, of all zones together and of all regions together."""
    if not has_target(evaluation.scenario):
        return ()
    (scenario, design), found = changes.as_bought(evaluation), []

    system = System(scenario)

    def used(change: Callable[[Scenario, Fraction], Scenario], factor: Fraction) -> float:
        return allowance_used(evaluate_in(system.changed(change(scenario, factor)), design))

    with until_stopped(run), suppress(UnsupportedError):
        if _has_demand(scenario):
            found.append(SharedHeadroom("demand", _most_demand(system, design, run)))
        if scenario.zones:
            found.append(SharedHeadroom("zones", _largest_factor(partial(used, changes.zones_failing_faster), run)))
        if scenario.regions:
            found.append(SharedHeadroom("regions", _largest_factor(partial(used, changes.regions_failing_faster), run)))
        if evaluation.hosts:
            found.append(SharedHeadroom("hosts", _largest_factor(partial(used, changes.hosts_failing_faster), run)))
    return tuple(found)


def demand_headroom(evaluation: Evaluation, run: Run) -> float | None:
    """The most by which demand may be multiplied. None where there is no such limit, or no demand."""
    scenario, design = changes.as_bought(evaluation)
    return _most_demand(System(scenario), design, run) if _has_demand(scenario) else None


def _has_demand(scenario: Scenario) -> bool:
    return scenario.demand is not None or any(each.demand for each in scenario.subsystems)


def _allowance_used_with(scenario: Scenario, design: Design) -> Callable[[Replacements], float]:
    """As `allowance_used`, but it works out only what the replaced subsystems change."""
    system = System(scenario)
    targets = [(journey.needs, journey.allowance) for journey in scenario.journeys]
    if scenario.goal.allowance is not None:
        targets.append((scenario.structure, scenario.goal.allowance))
    figures = [(_unavailability_with(system.judging(gate), design), float(most)) for gate, most in targets]

    def used(replacements: Replacements) -> float:
        shares = [share_of(most, figure(replacements)) for figure, most in figures]
        for index, each in replacements.items():
            if each.durability is not None:
                shares.append(share_of(float(each.durability), loss_per_year(scenario, each, design[index])))
        return max(shares, default=0.0)

    return used


def _unavailability_with(system: System, design: Design) -> Callable[[Replacements], float]:
    scenario, named = system.scenario, set(system.scenario.structure.subsystems())
    variants = None if system.is_per_design else Variants(system, system.services(design))

    def figure(replacements: Replacements) -> float:
        if variants is None:
            subsystems = tuple(replacements.get(index, each) for index, each in enumerate(scenario.subsystems))
            return float(system.changed(replace(scenario, subsystems=subsystems)).unavailability(design))
        services = {at: system.service(each, design[at].counts) for at, each in replacements.items() if at in named}
        return float(system.loss(variants.replaced(services)))

    return figure


def _most_demand(system: System, design: Design, run: Run) -> float | None:
    """The largest factor that keeps the whole goal, policies included. Demand acts in steps, so this bisects."""

    def factor(at: int) -> Fraction:
        digits, decade = _GROWTHS[at]
        return 1 + Fraction(digits, 10**-decade)

    def is_lost(at: int) -> bool:
        run.check()
        scenario = system.scenario
        if scenario.demand and scenario.demand.promised is not None:
            return not evaluate(changes.in_more_demand(scenario, factor(at)), design).meets_goal
        return not evaluate_in(system.changed(changes.under_more_load(scenario, factor(at))), design).meets_goal

    if is_lost(0):
        return 1.0
    first_lost = bisect_left(range(len(_GROWTHS)), True, lo=1, key=is_lost)
    return None if first_lost == len(_GROWTHS) else float(factor(first_lost - 1))


def _largest_factor(used: Callable[[Fraction], float], run: Run) -> float | None:
    """The largest factor at which `used`, a share of the allowance, is at most 1. None if it never passes 1."""

    @cache
    def excess(doublings: float) -> float:
        """The root is sought in logarithms, where the curve is almost straight."""
        run.check()
        return math.log(max(used(Fraction(2.0**doublings)), SMALLEST_FIGURE))

    safe = 0
    for doublings in _DOUBLINGS:
        if excess(doublings) > _TOLERANCE / 1000:
            if excess(safe) >= 0:  # The plan sits on the line.
                return 2.0**safe
            return float(2.0 ** max(brentq(excess, safe, doublings, xtol=_TOLERANCE) - 2 * _TOLERANCE, 0))
        safe = doublings
    return None


def _limit(unit: Unit, factor: float | None, mission: Fraction | None) -> UnitLimit:
    today = unit.reliability
    worst = None if factor is None else changes.failing_faster(today, Fraction(factor), mission)
    return UnitLimit(
        hardware=unit.name,
        unavailability=float(unit_failure(today, mission)),
        unavailability_limit=None if worst is None else float(unit_failure(worst, mission)),
        mttf_hours=None if today.mttf is None else float(today.mttf),
        mttf_limit_hours=None if worst is None or worst.mttf is None else float(worst.mttf),
    )
