"""A scenario with one kind of input changed by a factor."""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

from planner.reliability.lifetimes import Bathtub, Exponential, Fixed, Lifetime, Lognormal, Weibull
from planner.rules.pooling import scaled
from planner.scenario.types import Reliability, Scenario, Subsystem, Unit
from planner.system.arithmetic import WIDE_CONTEXT, to_decimal


def with_units(scenario: Scenario, change: Callable[[Unit], Unit]) -> Scenario:
    """Every class changed, in every subsystem that may use it."""
    changed = {name: change(unit) for name, unit in scenario.hardware.items()}
    subsystems = (replace(each, hardware=tuple(changed[u.name] for u in each.hardware)) for each in scenario.subsystems)
    return replace(scenario, subsystems=tuple(subsystems))


def failing_faster(reliability: Reliability, factor: Fraction, mission: Fraction | None) -> Reliability:
    """Lifetimes shrink by the factor. A plain probability changes as it would if it came from a constant rate."""
    if reliability.mttf is not None:
        life = reliability.life and _stretched(reliability.life, 1 / factor)
        return replace(reliability, mttf=reliability.mttf / factor, life=life)
    down = reliability.unavailability
    if mission is None or down == 1:
        return replace(reliability, probability=down * factor / (1 - down + down * factor))
    if factor == 2:
        return replace(reliability, probability=1 - (1 - down) ** 2)
    return replace(reliability, probability=Fraction(-math.expm1(factor * math.log1p(-down))))


def units_failing_faster(scenario: Scenario, factor: Fraction) -> Scenario:
    return with_units(
        scenario, lambda unit: replace(unit, reliability=failing_faster(unit.reliability, factor, scenario.mission))
    )


def zones_failing_faster(scenario: Scenario, factor: Fraction) -> Scenario:
    def faster(reliability: Reliability) -> Reliability:
        return failing_faster(reliability, factor, scenario.mission)

    return replace(
        scenario,
        zones=tuple(replace(zone, reliability=faster(zone.reliability)) for zone in scenario.zones),
        regions=tuple(replace(region, reliability=faster(region.reliability)) for region in scenario.regions),
    )


def repaired_slower(scenario: Scenario, factor: Fraction) -> Scenario:
    """The units' repairs only. In the long run a plain probability cannot tell slower repair from faster failure."""

    def slower(reliability: Reliability) -> Reliability:
        if reliability.mttr is not None:
            repair = reliability.repair and _stretched(reliability.repair, factor)
            return replace(reliability, mttr=reliability.mttr * factor, repair=repair)
        return failing_faster(reliability, factor, None) if scenario.mission is None else reliability

    return with_units(scenario, lambda unit: replace(unit, reliability=slower(unit.reliability)))


def in_more_demand(scenario: Scenario, factor: Fraction) -> Scenario:
    """The system's demand, as far as it is promised, and each subsystem's own."""
    subsystems = tuple(replace(each, demand=scaled(each.demand, factor)) for each in scenario.subsystems)
    demand = scenario.demand
    if demand is None:
        return replace(scenario, subsystems=subsystems)
    multiplier, promised = to_decimal(factor), Decimal("Infinity") if demand.promised is None else demand.promised
    grown = {level: min(WIDE_CONTEXT.multiply(level, multiplier), promised) for level in demand.levels}
    weights: dict[Decimal, Decimal] = defaultdict(Decimal)
    for level, weight in zip(demand.levels, demand.weights, strict=True):
        weights[grown[level]] += weight
    trace = tuple(grown[level] for level in demand.trace)
    demand = replace(demand, levels=tuple(weights), weights=tuple(weights.values()), trace=trace)
    return replace(scenario, subsystems=subsystems, demand=demand)


def priced(unit: Unit, factor: Fraction) -> Unit:
    """The purchase price, with its breaks."""
    breaks = tuple((quantity, price * factor) for quantity, price in unit.price_breaks)
    return replace(unit, cost=unit.cost * factor, price_breaks=breaks)


def dearer(scenario: Scenario, factor: Fraction) -> Scenario:
    """Purchase prices and running costs."""
    return with_units(scenario, lambda unit: replace(priced(unit, factor), running_cost=unit.running_cost * factor))


def using_only(subsystem: Subsystem, unit: Unit) -> Subsystem:
    """The subsystem with one of its classes and no other."""
    count = (subsystem.count,) if isinstance(subsystem.count, int) else subsystem.count
    return replace(subsystem, hardware=(unit,), mix=False, count=count, current=None)


def _stretched(life: Lifetime, factor: Fraction) -> Lifetime:
    match life:
        case Exponential() | Weibull():
            return _stretched_phase(life, factor)
        case Lognormal():
            return replace(life, median_hours=life.median_hours * factor)
        case Bathtub():
            return Bathtub(tuple(_stretched_phase(phase, factor) for phase in life.phases))
        case Fixed():
            return Fixed(life.hours * factor)


def _stretched_phase(life: Exponential | Weibull, factor: Fraction) -> Exponential | Weibull:
    if isinstance(life, Exponential):
        return Exponential(life.mean_hours * factor)
    return replace(life, scale_hours=life.scale_hours * factor)
