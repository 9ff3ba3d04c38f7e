"""Unavailability shared out among its causes, and among the subsystems."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import TypeAlias

import numpy as np

from planner.features import meaning
from planner.features.form import Feature
from planner.results.explanation import Cause
from planner.rules.exactness import can_fail
from planner.rules.modules import subsystems_of
from planner.rules.placement import called, zones_in_use
from planner.scenario.deployment import Design, as_built
from planner.scenario.errors import UnsupportedError
from planner.scenario.types import ZERO, Counts, Reliability, Scenario, Subsystem, Unit, Zone
from planner.system.arithmetic import Array
from planner.system.availability import System
from planner.system.service import Service, common_levels
from planner.system.structure import serve
from planner.system.variants import Variants

_SHARING_RULES = {
    "demand above capacity": "Demand above capacity is what would be lost if nothing ever failed.",
    "demand outruns the scaler": "Demand outruns a scaler where nothing has failed, but its units come late.",
    "cut-overs": "Cut-overs are what would go away if each took no time and never failed.",
    **{feature.cause: feature.cause_rule for feature in meaning.FEATURES if feature.cause},
    "region outages": "Region outages are what would go away if no region failed.",
    "zone outages": "Zone outages are what would go away if no zone failed, so they include the overlaps "
    "with unit failures.",
    "subsystems": "The subsystems share their part in proportion to what would be saved if each alone never failed.",
    "common cause": "Of a subsystem's share, common cause takes what removing it would save.",
    "fail-over": "Of a subsystem's share, fail-over takes what removing it would save.",
}
_NEVER_FAILS = Reliability(ZERO)
_NOISE = 1e-9
"""A difference that is a smaller share of its terms is their rounding, and no cause."""


def causes(system: System, design: Design, unavailability: float) -> tuple[Cause, ...]:
    """The causes that count for anything. They add up to the design's unavailability.

    One kind after another is taken away, and is charged with what that saves.
    """
    shared, left = [], unavailability
    features = (partial(_without, feature) for feature in meaning.FEATURES if feature.cause)
    steps: list[Callable[[System, Design], _Removed]] = [_cut_overs, *features, _regions, _zones]
    for remove in steps:
        if removed := remove(system, design):
            system, parts = removed
            rest = min(float(system.unavailability(design)), left)
            shared += _scaled(parts, left - rest)
            left = rest
    system = system.for_design(design)
    pairs = as_built(system.scenario, design)
    faultless = [system.faultless(subsystem, counts) for subsystem, counts in pairs]
    variants = Variants(system, system.services(design))
    overload = min(float(system.loss(system.combine(faultless))), left)
    savings = [
        cause
        for index in sorted(set(system.scenario.structure.subsystems()))
        for cause in _savings(system, variants, index, *pairs[index], faultless[index])
    ]
    late = _outrun(system, design, faultless, overload)
    unserved = overload - sum(cause.unavailability for cause in late)
    beyond = Cause("demand above capacity", "", unserved if unserved > _NOISE * overload else 0.0)
    found = [beyond, *late, *shared, *_scaled(savings, left - overload)]
    return tuple(cause for cause in found if cause.unavailability > 0)


def _outrun(system: System, design: Design, faultless: Sequence[Service], overload: float) -> list[Cause]:
    """Of what is lost with nothing failed, the part that the most units which ever run would have served."""
    if system.moments is None:
        return []
    pairs, states = as_built(system.scenario, design), system.states
    at_most = [system.faultless(*pair, states) for pair in pairs]
    late = overload - float(system.loss(system.combine(at_most)))
    each = [
        Cause("demand outruns the scaler", subsystem.name, max(float(system.loss(own) - system.loss(most)), 0.0))
        for (subsystem, _), own, most in zip(pairs, faultless, at_most, strict=True)
        if meaning.scales(subsystem)
    ]
    return _scaled(each, late) if late > _NOISE * overload else []


def sharing_rule(found: Sequence[Cause]) -> str:
    """How overlaps are shared out among these causes, in words."""
    kinds = {cause.kind for cause in found}
    own = {"subsystems"} if kinds & {"unit failures", "common cause", "fail-over"} else set()
    return " ".join(rule for kind, rule in _SHARING_RULES.items() if kind in kinds or kind in own)


def subsystem_shares(system: System, design: Design) -> dict[str, float]:
    """The share of the unavailability that falls on each subsystem, whatever the cause.

    In each state, the blocks in series share it as their chances of being short. Within a block, subsystems share it
    as what each would save by never falling short or, where none alone would save anything, equally.
    """
    system = system.for_design(design)
    peak, services, subsystems = system.workload.peak, system.services(design), system.scenario.subsystems
    blocks, variants = [serve(block, services, peak) for block in system.blocks], Variants(system, services)
    levels = common_levels(blocks)

    def short(service: Service) -> Array:
        return Service(levels, service.at(levels)).padded()

    added_up = sum(map(short, blocks))
    each = short(variants.replaced({})) * system.weights(levels) * system.chances()
    each = np.divide(each, added_up, out=np.zeros(each.shape), where=np.asarray(added_up) > 1e-300)
    shares = dict.fromkeys((subsystem.name for subsystem in subsystems), 0.0)
    for block, service in zip(system.blocks, blocks, strict=True):
        members = [at for at in subsystems_of(block) if any(design[at].counts)] or list(subsystems_of(block))
        savings = [1.0] * len(members)
        if len(members) > 1:
            perfect = (Service((peak,), np.zeros_like(services[at].short[:1])) for at in members)
            found = [variants.saving(at, services[at], better) for at, better in zip(members, perfect, strict=True)]
            savings = found if any(found) else savings
        for at, saving in zip(members, savings, strict=True):
            shares[subsystems[at].name] = float(np.vdot(each, short(service))) * (saving / sum(savings))
    total = sum(shares.values())
    return {name: share / total for name, share in shares.items()} if total else shares


def without_zones(scenario: Scenario) -> Scenario:
    """The scenario with every unit outside every zone. What it depends on keeps its zone, which never fails."""
    if not scenario.zones:
        return scenario
    subsystems = tuple(replace(subsystem, spread=()) for subsystem in scenario.subsystems)
    zones = tuple(Zone(zone.name, _NEVER_FAILS) for zone in scenario.zones)
    return replace(scenario, subsystems=subsystems, zones=zones, regions=())


def without_common_cause(subsystem: Subsystem) -> Subsystem:
    """The subsystem with no correlation of either kind."""
    if not subsystem.correlation and not any(level.correlation for unit in subsystem.hardware for level in unit.levels):
        return subsystem

    def apart(unit: Unit) -> Unit:
        return replace(unit, correlation=ZERO, support={name: apart(level) for name, level in unit.support.items()})

    return replace(subsystem, correlation=ZERO, hardware=tuple(map(apart, subsystem.hardware)))


_Removed: TypeAlias = tuple[System, list[Cause]] | None
"""The system without one kind of cause, and the causes of that kind, each with what it alone would save."""


def _cut_overs(system: System, _: Design) -> _Removed:
    return None if system.instant is system else (system.instant, [Cause("cut-overs", "", 1.0)])


def _without(feature: Feature, system: System, design: Design) -> _Removed:
    own = system.for_design(design)
    scenario, kind = own.scenario, feature.cause
    zones_without, subsystems = feature.zones_without(scenario), tuple(map(feature.without, scenario.subsystems))
    changed = {at for at, each in enumerate(subsystems) if each is not scenario.subsystems[at]}
    if not changed and zones_without is scenario:
        return None
    services = own.services(design)
    variants, named = Variants(own, services), set(scenario.structure.subsystems())
    better = [
        own.service(feature.without(each), counts) if at in changed & named else services[at]
        for at, (each, counts) in enumerate(as_built(scenario, design))
    ]
    # Subsystems that hosts take down together save nothing one by one, so what each costs by itself counts too.
    views = [variants, Variants(own, better)] if scenario.pools else [variants]
    parts = [
        Cause(kind, scenario.subsystems[at].name, sum(each.saving(at, services[at], better[at]) for each in views))
        for at in sorted(changed & named)
    ]
    if zones_without is not scenario:
        parts.append(Cause(kind, "", _saved(system, zones_without, design), "zones"))
    return system.changed(replace(zones_without, subsystems=subsystems)), parts


def _regions(system: System, design: Design) -> _Removed:
    scenario = system.scenario
    in_use = {scenario.zones[zone].region for zone in zones_in_use(scenario)}
    used = [at for at, region in enumerate(scenario.regions) if at in in_use and can_fail(region.reliability)]

    def sparing(spared: list[int]) -> Scenario:
        regions = enumerate(scenario.regions)
        spare = (replace(region, reliability=_NEVER_FAILS) if at in spared else region for at, region in regions)
        return replace(scenario, regions=tuple(spare))

    savings = [_saved(system, sparing([at]), design) if len(used) > 1 else 1.0 for at in used]
    names = [called("region", scenario.regions[at].name) for at in used]
    parts = [Cause("region outages", "", saving, name) for saving, name in zip(savings, names, strict=True)]
    return (system.changed(sparing(used)), parts) if used else None


def _zones(system: System, _: Design) -> _Removed:
    scenario = system.scenario
    fails = any(can_fail(scenario.zones[zone].reliability) for zone in zones_in_use(scenario))
    return (
        (system.changed(without_zones(scenario)), [Cause("zone outages", "", 1.0)] * fails) if scenario.zones else None
    )


def _saved(system: System, better: Scenario, design: Design) -> float:
    return max(float(system.unavailability(design) - system.changed(better).unavailability(design)), 0.0)


def _scaled(parts: list[Cause], total: float) -> list[Cause]:
    """In proportion, or equally where none alone would save anything."""
    saved = sum(cause.unavailability for cause in parts)
    if not saved:
        parts = [
            replace(cause, unavailability=1.0) for cause in parts if cause.kind not in ("common cause", "fail-over")
        ]
        saved = len(parts)
    return [replace(cause, unavailability=cause.unavailability / saved * total) for cause in parts]


def _savings(
    system: System, variants: Variants, index: int, subsystem: Subsystem, counts: Counts, faultless: Service
) -> Iterator[Cause]:
    uncorrelated = without_common_cause(subsystem)
    seamless = replace(uncorrelated, failover_time=ZERO, switch_failure=ZERO)

    def saving(variant: Subsystem) -> float:
        return variants.saving(index, system.service(variant, counts), faultless)

    whole = saving(subsystem)
    apart = whole if uncorrelated == subsystem else min(saving(uncorrelated), whole)
    try:
        units = apart if seamless == uncorrelated else min(saving(seamless), apart)
    except UnsupportedError:  # Only where the first take-over already ends a mission, so that all of it is fail-over.
        units = 0.0
    yield Cause("unit failures", subsystem.name, units)
    yield Cause("common cause", subsystem.name, whole - apart)
    yield Cause("fail-over", subsystem.name, apart - units)
