"""Why a design has the availability that it has: causes, weak points and margins."""

import math
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import numpy as np

from planner.results.explanation import Explanation, Margin, RuleOfThumb, Step
from planner.results.plan import Evaluation
from planner.rules.groups import is_timed, unit_failure
from planner.rules.pooling import follows_demand, shard_count
from planner.scenario.deployment import Design, as_built
from planner.scenario.errors import UnsupportedError
from planner.scenario.types import ONE, ZERO, Counts, Demand, Scenario, Subsystem
from planner.system.arithmetic import FLOAT, to_decimal
from planner.system.availability import System
from planner.system.causes import causes, sharing_rule, without_common_cause, without_zones
from planner.system.pricing import Bill, cheapest_order, price, running_cost
from planner.system.shard import Shard
from planner.system.structure import independent
from planner.system.variants import Variants
from planner.system.workload import constant_demand
from planner.system.zones import placement, with_zones_down, zones_in_use

_WORKLOAD_TWENTIETHS = range(1, 31)
_MOST_SUBSYSTEMS_FOR_WORKLOAD = 500


def explain(evaluation: Evaluation) -> Explanation:
    """Everything that the report shows beyond the figures themselves."""
    scenario, design = evaluation.scenario, evaluation.design
    system = System(scenario)
    found = causes(system, design, evaluation.unavailability)
    return Explanation(
        causes=found,
        sharing_rule=sharing_rule(found),
        single_points=(*_fatal_units(system, design), *_fatal_domains(system, design)),
        margins=tuple(_margins(system, design)),
        rules_of_thumb=tuple(_rules_of_thumb(evaluation)),
        placement={
            subsystem.name: _units_by_zone(scenario, subsystem, counts)
            for subsystem, counts in as_built(scenario, design)
            if subsystem.spread
        },
        workload=_workload(scenario, design),
        if_independent=_if_independent(scenario, design),
    )


def _changed(counts: Counts, index: int, change: int) -> Counts:
    return (*counts[:index], counts[index] + change, *counts[index + 1 :])


def _fatal_units(system: System, design: Design) -> Iterator[str]:
    scenario, peak = without_zones(system.scenario), (system.workload.peak,)
    shards = [Shard(scenario, *pair, FLOAT) for pair in as_built(scenario, design)]
    variants = Variants(system, [shard.certain(shard.counts) for shard in shards])
    if variants.replaced({}).at(peak)[0]:
        return
    for index, shard in enumerate(shards):
        for position, unit in enumerate(shard.subsystem.hardware):
            if shard.counts[position] and unit_failure(unit.reliability, scenario.mission):
                degraded = shard.certain(_changed(shard.counts, position, -1))
                if variants.replaced({index: degraded}).at(peak)[0]:
                    yield shard.subsystem.name
                    break


def _fatal_domains(system: System, design: Design) -> Iterator[str]:
    scenario = system.scenario
    used = zones_in_use(scenario)
    domains = {_called("zone", scenario.zones[zone].name): frozenset([zone]) for zone in used}
    for index, region in enumerate(scenario.regions):
        domains[_called("region", region.name)] = frozenset(z for z in used if scenario.zones[z].region == index)
    if domains:
        whole, *served = system.serves_peak(design, with_zones_down(scenario, [frozenset(), *domains.values()]))
        yield from (name for name, survives in zip(domains, served, strict=True) if whole and not survives)


def _called(kind: str, name: str) -> str:
    return name if name.lower().startswith(kind) else f"{kind} {name}"


def _margins(system: System, design: Design) -> Iterator[Margin]:
    scenario = system.scenario
    variants, bill = Variants(system, system.services(design)), price(scenario, design)
    twins: dict[str, list[int]] = {}
    for index, subsystem in enumerate(scenario.subsystems):
        twins.setdefault(subsystem.same_as or subsystem.name, []).append(index)

    def best_step(subsystem: Subsystem, counts: Counts, change: int) -> Step | None:
        steps = []
        for position, unit in enumerate(subsystem.hardware):
            if not subsystem.external and (counts[position] or (change > 0 and not any(counts))):
                other, copies = _changed(counts, position, change), twins[subsystem.name]
                try:
                    services = {index: system.service(scenario.subsystems[index], other) for index in copies}
                except UnsupportedError:  # A first spare can call for a model that has no exact method.
                    continue
                cost = _cost_change(scenario, bill, subsystem, counts, other, len(copies))
                steps.append(Step(unit.name, to_decimal(cost), float(system.loss(variants.replaced(services)))))
        return min(steps, key=lambda step: (step.unavailability, step.cost_change), default=None)

    for subsystem, counts in as_built(scenario, design):
        if subsystem.same_as is None:
            yield Margin(subsystem.name, best_step(subsystem, counts, 1), best_step(subsystem, counts, -1))


def _cost_change(
    scenario: Scenario, bill: Bill, subsystem: Subsystem, before: Counts, after: Counts, copies: int
) -> Fraction:
    shards_before, shards_after = (shard_count(scenario, subsystem, counts) for counts in (before, after))
    change = ZERO
    for unit, old, new in zip(subsystem.hardware, before, after, strict=True):
        if added := (new * shards_after - old * shards_before) * copies:
            purchase = bill.purchases.get(unit.name)
            buy, each = cheapest_order(unit, added + (purchase.deployed if purchase else 0))
            change += buy * each - (purchase.total if purchase else 0) + added * running_cost(scenario, unit)
    return change


def _rules_of_thumb(evaluation: Evaluation) -> Iterator[RuleOfThumb]:
    scenario = evaluation.scenario
    varies = scenario.demand is not None and (len(scenario.demand.levels) > 1 or scenario.measure != "uptime")
    for subsystem, result in zip(scenario.subsystems, evaluation.subsystems, strict=True):
        units = [unit for unit in subsystem.hardware if unit.name in result.units]
        if len(units) != 1 or units[0].correlation or subsystem.correlation or subsystem.spread or result.shards > 1:
            continue
        if result.needed > result.count or is_timed(scenario, subsystem):
            continue
        if (varies and follows_demand(scenario, subsystem)) or result.spares > 200:
            continue
        modes = math.comb(result.count, result.spares + 1)
        estimate = modes * unit_failure(units[0].reliability, scenario.mission) ** (result.spares + 1)
        yield RuleOfThumb(subsystem.name, modes, float(min(estimate, ONE)))


def _units_by_zone(scenario: Scenario, subsystem: Subsystem, counts: Counts) -> dict[str, int]:
    units = placement(subsystem, np.array(counts)).sum(axis=0).tolist()
    return {scenario.zones[zone].name: count for zone, count in zip(subsystem.spread, units, strict=True)}


def _workload(scenario: Scenario, design: Design) -> tuple[tuple[float, float], ...]:
    """From a twentieth of the peak to half as much again."""
    if scenario.demand is None or not scenario.demand.peak or len(scenario.subsystems) > _MOST_SUBSYSTEMS_FOR_WORKLOAD:
        return ()
    if not any(follows_demand(scenario, subsystem) for subsystem in scenario.subsystems):
        return ()
    levels = [scenario.demand.levels[-1] * twentieths / 20 for twentieths in _WORKLOAD_TWENTIETHS]
    highest = System(replace(scenario, demand=Demand(tuple(levels), (Decimal(1),) * len(levels))))
    service = highest.combine(highest.services(design))
    points = []
    for level in levels:
        at_level = System(replace(scenario, demand=constant_demand(level)), highest.states)
        points.append((float(level), float(at_level.loss(service))))
    return tuple(points)


def _if_independent(scenario: Scenario, design: Design) -> float | None:
    """With no zones, no correlation, and each mention of a subsystem failing by itself."""
    unshared = without_zones(scenario)
    unshared = replace(unshared, subsystems=tuple(map(without_common_cause, unshared.subsystems)))
    repeats = len(list(scenario.structure.subsystems())) > len(scenario.subsystems)
    if unshared.subsystems == scenario.subsystems and not repeats:
        return None
    system = System(unshared)
    return float(system.loss(independent(scenario.structure, system.services(design), system.workload.peak)))
