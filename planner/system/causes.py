"""Unavailability shared out among its causes."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from planner.results.explanation import Cause
from planner.scenario.deployment import Design, as_built
from planner.scenario.errors import UnsupportedError
from planner.scenario.types import ZERO, Counts, Scenario, Subsystem
from planner.system.availability import System
from planner.system.service import Service
from planner.system.variants import Variants

_SHARING_RULES = {
    "demand above capacity": "Demand above capacity is what would be lost if nothing ever failed.",
    "zone outages": "Zone outages are what would go away if no zone or region failed, so they include the overlaps "
    "with unit failures.",
    "subsystems": "The subsystems share their part in proportion to what would be saved if each alone never failed.",
    "common cause": "Of a subsystem's share, common cause takes what removing it would save.",
    "fail-over": "Of a subsystem's share, fail-over takes what removing it would save.",
}


def causes(system: System, design: Design, unavailability: float) -> tuple[Cause, ...]:
    """The causes that count for anything. They add up to the design's unavailability."""
    unzoned = System(without_zones(system.scenario)) if system.scenario.zones else system
    pairs = list(as_built(unzoned.scenario, design))
    faultless = [unzoned.faultless(subsystem, counts, unzoned.states) for subsystem, counts in pairs]
    variants = Variants(unzoned, unzoned.services(design))
    without_outages = min(float(unzoned.loss(variants.replaced({}))), unavailability)
    overload = min(float(unzoned.loss(unzoned.combine(faultless))), without_outages)
    savings = [
        cause
        for index, (_, counts) in enumerate(pairs)
        for cause in _savings(unzoned, variants, index, counts, faultless[index])
    ]
    scale = (without_outages - overload) / (sum(cause.unavailability for cause in savings) or 1)
    parts = [
        Cause("demand above capacity", "", overload),
        Cause("zone outages", "", unavailability - without_outages if system.scenario.zones else 0.0),
        *(replace(cause, unavailability=cause.unavailability * scale) for cause in savings),
    ]
    return tuple(cause for cause in parts if cause.unavailability > 0)


def sharing_rule(found: Sequence[Cause]) -> str:
    """How overlaps are shared out among these causes, in words."""
    kinds = {cause.kind for cause in found} | {"subsystems" for cause in found if cause.subsystem}
    return " ".join(rule for kind, rule in _SHARING_RULES.items() if kind in kinds)


def without_zones(scenario: Scenario) -> Scenario:
    """The scenario with every unit outside every zone."""
    if not scenario.zones:
        return scenario
    subsystems = tuple(replace(subsystem, spread=()) for subsystem in scenario.subsystems)
    return replace(scenario, subsystems=subsystems, zones=(), regions=())


def without_common_cause(subsystem: Subsystem) -> Subsystem:
    """The subsystem with no correlation of either kind."""
    if not subsystem.correlation and not any(unit.correlation for unit in subsystem.hardware):
        return subsystem
    hardware = tuple(replace(unit, correlation=ZERO) for unit in subsystem.hardware)
    return replace(subsystem, correlation=ZERO, hardware=hardware)


def _savings(system: System, variants: Variants, index: int, counts: Counts, faultless: Service) -> Iterator[Cause]:
    subsystem = system.scenario.subsystems[index]
    uncorrelated = without_common_cause(subsystem)
    instant = replace(uncorrelated, failover_time=ZERO, switch_failure=ZERO)

    def saving(variant: Subsystem) -> float:
        return variants.saving(index, system.service(variant, counts), faultless)

    whole = saving(subsystem)
    apart = whole if uncorrelated == subsystem else min(saving(uncorrelated), whole)
    try:
        units = apart if instant == uncorrelated else min(saving(instant), apart)
    except UnsupportedError:  # Only where the first take-over already ends a mission, so that all of it is fail-over.
        units = 0.0
    yield Cause("unit failures", subsystem.name, units)
    yield Cause("common cause", subsystem.name, whole - apart)
    yield Cause("fail-over", subsystem.name, apart - units)
