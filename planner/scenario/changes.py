"""The same scenario with its goal, its placement or its classes changed."""

from collections import defaultdict
from collections.abc import Callable, Container
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from typing import Any

from planner.scenario.numbers import WIDE_CONTEXT, to_decimal
from planner.scenario.types import HOURS_PER_YEAR, ZERO, Demand, Pool, Reliability, Scenario, Subsystem, Unit

_REPAIR_STEPS = 720_720_000 * HOURS_PER_YEAR
"""Costs are added up as whole numbers, so they need a common denominator. This one keeps every round MTTF exact."""


def with_goal(scenario: Scenario, **changes: Any) -> Scenario:
    return replace(scenario, goal=replace(scenario.goal, **changes))


def placed_freely(scenario: Scenario) -> Scenario | None:
    """With `placement: best` wherever units are dealt evenly over several zones; None where none are."""
    free = tuple(
        replace(each, placement="best")
        if each.placement == "even" and len(each.spread) > 1 and each.placed is None and not each.autoscale
        else each
        for each in scenario.subsystems
    )
    return None if free == scenario.subsystems else replace(scenario, subsystems=free)


def unmixed(scenario: Scenario) -> Scenario:
    """With one class in each subsystem."""
    return replace(scenario, subsystems=tuple(replace(each, mix=False) for each in scenario.subsystems))


def with_units(scenario: Scenario, change: Callable[[Unit], Unit]) -> Scenario:
    """Every unit changed, in every subsystem."""
    once: dict[int, Unit] = {}

    def changed(unit: Unit) -> Unit:
        """Subsystems mostly share one object for a class, and a long catalogue is then changed only once."""
        if id(unit) not in once:
            once[id(unit)] = change(unit)
        return once[id(unit)]

    return replace(scenario, subsystems=tuple(with_its_units(each, changed) for each in scenario.subsystems))


def with_its_units(subsystem: Subsystem, change: Callable[[Unit], Unit]) -> Subsystem:
    """Its witness too, and each class at each level of support. A class can differ from one subsystem to the next."""

    def at_each_level(unit: Unit) -> Unit:
        levels = {level: change(each) for level, each in unit.support.items()}
        return replace(change(unit), support=levels) if levels else change(unit)

    witness = subsystem.witness and replace(subsystem.witness, unit=change(subsystem.witness.unit))
    pool = subsystem.runs_on and replace(
        subsystem.runs_on, hardware=tuple(map(at_each_level, subsystem.runs_on.hardware))
    )
    return replace(subsystem, hardware=tuple(map(at_each_level, subsystem.hardware)), witness=witness, runs_on=pool)


def with_pools(scenario: Scenario, change: Callable[[Pool], Pool]) -> Scenario:
    pools = {name: change(pool) for name, pool in scenario.pools.items()}
    subsystems = (replace(it, runs_on=pools[it.runs_on.name]) if it.runs_on else it for it in scenario.subsystems)
    return replace(scenario, subsystems=tuple(subsystems))


def with_hosts_among(scenario: Scenario, names: Container[str], only: str | None = None) -> Scenario:
    """Each pool that may have any of these classes has no other; or just the pool with this name."""

    def confined(pool: Pool) -> Pool:
        kept = tuple(unit for unit in pool.hardware if unit.name in names)
        return replace(pool, hardware=kept) if kept and only in (None, pool.name) else pool

    return with_pools(scenario, confined)


def with_reliabilities(subsystem: Subsystem, change: Callable[[Reliability], Reliability]) -> Subsystem:
    """Every way in which it fails, but for its zones."""
    changed = with_its_units(subsystem, lambda unit: failing_as(unit, change(unit.reliability)))
    return replace(changed, outages=change(subsystem.outages)) if subsystem.outages else changed


def failing_as(unit: Unit, reliability: Reliability) -> Unit:
    """The class with other failure figures, and the cost of repairs that follows from them."""
    if not unit.repair_cost:
        return replace(unit, reliability=reliability)
    more = hourly_repairs(unit.repair_cost, reliability) - hourly_repairs(unit.repair_cost, unit.reliability)
    return replace(unit, reliability=reliability, running_cost=unit.running_cost + more)


def hourly_repairs(repair_cost: Fraction, reliability: Reliability) -> Fraction:
    """What one running unit's failures cost."""
    return Fraction(round(repair_cost / reliability.mttf * _REPAIR_STEPS), _REPAIR_STEPS) if reliability.mttf else ZERO


def priced(unit: Unit, factor: Fraction) -> Unit:
    """The purchase price, with its breaks."""
    breaks = tuple((quantity, price * factor) for quantity, price in unit.price_breaks)
    return replace(unit, cost=unit.cost * factor, price_breaks=breaks)


def classes_of(scenario: Scenario) -> dict[str, Unit]:
    """By name, each class that some subsystem may buy."""
    return {unit.name: unit for each in scenario.subsystems for unit, _ in each.offers}


def within_promise(unpromised: Demand, factor: Fraction, promised: Decimal | None) -> Demand:
    """A demand times a factor, and then capped."""
    return demand_times(replace(unpromised, promised=promised), factor)


def capped(demand: Demand, most: Decimal) -> Demand:
    """With every higher level lowered to this one."""
    return replace(demand_times(replace(demand, promised=most), Fraction(1)), promised=demand.promised)


def demand_times(demand: Demand, factor: Fraction) -> Demand:
    """As far as it is promised."""
    multiplier, promised = to_decimal(factor), Decimal("Infinity") if demand.promised is None else demand.promised
    grown = {level: min(WIDE_CONTEXT.multiply(level, multiplier), promised) for level in demand.levels}
    weights: dict[Decimal, Decimal] = defaultdict(Decimal)
    for level, weight in zip(demand.levels, demand.weights, strict=True):
        weights[grown[level]] += weight
    trace, unpromised = tuple(grown[level] for level in demand.trace), demand.unpromised
    levels, shares = tuple(weights), tuple(weights.values())
    return replace(
        demand, levels=levels, weights=shares, trace=trace, unpromised=unpromised and demand_times(unpromised, factor)
    )
