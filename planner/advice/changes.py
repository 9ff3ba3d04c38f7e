"""A scenario with one kind of input changed by a factor."""

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

from planner.features import meaning
from planner.reliability.lifetimes import Bathtub, Exponential, Fixed, Lifetime, Lognormal, Weibull
from planner.results.plan import Evaluation
from planner.rules.pooling import scaled
from planner.scenario.changes import demand_times, failing_as, priced, with_units
from planner.scenario.deployment import Design, as_built
from planner.scenario.terms import Range, Record
from planner.scenario.types import Reliability, Scenario, Subsystem, Unit


def as_bought(evaluation: Evaluation) -> tuple[Scenario, Design]:
    """A scenario that leaves nothing to choose, and its design.

    Shards are pinned too: `auto` would add some as demand grows, and nobody has bought those.
    """
    parts = zip(as_built(evaluation.scenario, evaluation.design), evaluation.subsystems, strict=True)
    subsystems = tuple(
        replace(
            each,
            count=None if meaning.scales(each) else counts,
            shards=part.shards,
            placement="even" if each.placed else each.placement,
        )
        for (each, counts), part in parts
    )
    design = tuple(each.for_built(each.counts) for each in evaluation.design)
    return replace(evaluation.scenario, subsystems=subsystems), design


def failing_faster(reliability: Reliability, factor: Fraction, mission: Fraction | None) -> Reliability:
    """Lifetimes shrink by the factor. A plain probability changes as it would if it came from a constant rate."""
    if reliability.mttf is not None:
        life = reliability.life and _stretched(reliability.life, 1 / factor)
        sooner = replace(reliability, mttf=reliability.mttf / factor, life=life)
        return _with_guesses(sooner, "mttf", lambda hours: hours / factor)

    def likelier(down: Fraction) -> Fraction:
        if mission is None or down == 1:
            return down * factor / (1 - down + down * factor)
        return 1 - (1 - down) ** 2 if factor == 2 else Fraction(-math.expm1(factor * math.log1p(-down)))

    return _with_guesses(
        replace(reliability, probability=likelier(reliability.unavailability)), "unavailability", likelier
    )


def unit_failing_faster(unit: Unit, factor: Fraction, mission: Fraction | None) -> Unit:
    return failing_as(unit, failing_faster(unit.reliability, factor, mission))


def units_failing_faster(scenario: Scenario, factor: Fraction) -> Scenario:
    return with_units(scenario, lambda unit: unit_failing_faster(unit, factor, scenario.mission))


def zones_failing_faster(scenario: Scenario, factor: Fraction) -> Scenario:
    zones = (replace(z, reliability=failing_faster(z.reliability, factor, scenario.mission)) for z in scenario.zones)
    return replace(scenario, zones=tuple(zones))


def regions_failing_faster(scenario: Scenario, factor: Fraction) -> Scenario:
    regions = (
        replace(r, reliability=failing_faster(r.reliability, factor, scenario.mission)) for r in scenario.regions
    )
    return replace(scenario, regions=tuple(regions))


def sites_failing_faster(scenario: Scenario, factor: Fraction) -> Scenario:
    return regions_failing_faster(zones_failing_faster(scenario, factor), factor)


def hosts_failing_faster(scenario: Scenario, factor: Fraction) -> Scenario:
    hosts = {unit.name for each in scenario.subsystems for unit in each.hosts}
    return with_units(
        scenario, lambda it: unit_failing_faster(it, factor, scenario.mission) if it.name in hosts else it
    )


def repaired_slower(scenario: Scenario, factor: Fraction) -> Scenario:
    """The units' repairs only. In the long run a plain probability cannot tell slower repair from faster failure."""

    def slower(reliability: Reliability) -> Reliability:
        if reliability.mttr is not None:
            repair = reliability.repair and _stretched(reliability.repair, factor)
            longer = replace(
                reliability, mttr=reliability.mttr * factor, repair=repair, rebuild=reliability.rebuild * factor
            )
            return _with_guesses(longer, "mttr", lambda hours: hours * factor)
        return failing_faster(reliability, factor, None) if scenario.mission is None else reliability

    return with_units(scenario, lambda unit: replace(unit, reliability=slower(unit.reliability)))


def in_more_demand(scenario: Scenario, factor: Fraction) -> Scenario:
    """The system's demand, as far as it is promised, and each subsystem's own."""
    subsystems = tuple(replace(each, demand=scaled(each.demand, factor)) for each in scenario.subsystems)
    return replace(scenario, subsystems=subsystems, demand=scenario.demand and demand_times(scenario.demand, factor))


def under_more_load(scenario: Scenario, factor: Fraction) -> Scenario:
    """As `in_more_demand` where nothing is `promised`, but without going over a long trace again."""
    subsystems = (replace(s, load=s.load * factor, demand=scaled(s.demand, factor)) for s in scenario.subsystems)
    return replace(scenario, subsystems=tuple(subsystems))


def dearer(scenario: Scenario, factor: Fraction) -> Scenario:
    """Every price, once or running: of units, enclosures, resources, zones and vendors."""

    def change(unit: Unit) -> Unit:
        running, repair = unit.running_cost * factor, unit.repair_cost * factor
        return replace(priced(unit, factor), running_cost=running, repair_cost=repair)

    return replace(
        with_units(scenario, change),
        enclosures=tuple(
            replace(e, cost=e.cost * factor, running_cost=e.running_cost * factor) for e in scenario.enclosures
        ),
        zones=tuple(replace(zone, fixed_cost=zone.fixed_cost * factor) for zone in scenario.zones),
        vendors=scaled(scenario.vendors, factor),
        resource_costs=scaled(scenario.resource_costs, factor),
    )


def using_only(subsystem: Subsystem, name: str) -> Subsystem:
    """The subsystem with one of its classes and no other."""
    count = (subsystem.count,) if isinstance(subsystem.count, int) else subsystem.count
    hardware = tuple(unit for unit in subsystem.hardware if unit.name == name)
    return replace(subsystem, hardware=hardware, mix=False, count=count, current=None)


def _with_guesses(reliability: Reliability, figure: str, change: Callable[[Fraction], Fraction]) -> Reliability:
    """Moves the ends of each range of that figure as its median moved. A record of failures bears only on the MTTF."""

    def moved(guess: Range | Record) -> Range | Record:
        if isinstance(guess, Record):
            return replace(guess, exposure=change(guess.exposure)) if figure == "mttf" else guess
        return replace(guess, low=change(guess.low), high=change(guess.high)) if guess.figure == figure else guess

    return replace(reliability, unknowns=tuple(map(moved, reliability.unknowns)))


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
