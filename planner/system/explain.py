"""Why a design has the availability that it has: causes, weak points and margins."""

import math
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal, localcontext

from planner.features import meaning
from planner.features.hosts import without_hosts
from planner.results.explanation import Explanation, RuleOfThumb, SinglePoint
from planner.results.plan import Evaluation
from planner.rules.exactness import has_take_overs, is_timed
from planner.rules.gates import sums_above
from planner.rules.groups import unit_failure
from planner.rules.placement import called
from planner.rules.pooling import follows_demand
from planner.scenario.deployment import Design, as_built
from planner.scenario.numbers import WIDE_CONTEXT
from planner.scenario.types import ONE, Demand
from planner.system.availability import System
from planner.system.causes import causes, sharing_rule, subsystem_shares, without_common_cause, without_zones
from planner.system.margins import margins
from planner.system.structure import independent
from planner.system.weak_points import planned_work, single_points

_WORKLOAD_TWENTIETHS = range(1, 31)
_MOST_SUBSYSTEMS_FOR_WORKLOAD = 500


def explain(evaluation: Evaluation) -> Explanation:
    """Everything that the report shows beyond the figures themselves."""
    scenario, design = evaluation.scenario, evaluation.design
    system = System(scenario)
    with localcontext(WIDE_CONTEXT):
        found, points = causes(system, design, evaluation.unavailability), tuple(single_points(system, design))
        of_journeys = {
            journey.name: causes(system.judging(journey.needs), design, own.unavailability)
            for journey, own in zip(scenario.journeys, evaluation.journeys, strict=True)
        }
        return Explanation(
            causes=found,
            sharing_rule=sharing_rule([*found, *(cause for own in of_journeys.values() for cause in own)]),
            single_points=tuple(_named(each) for each in points),
            single_point_parts=points,
            shares=subsystem_shares(system, design),
            margins=tuple(margins(system, evaluation)),
            rules_of_thumb=tuple(_rules_of_thumb(evaluation)),
            placement={
                subsystem.name: {name: sum(own.placed.get(name, {}).values()) for name in names}
                for subsystem, own in zip(scenario.subsystems, evaluation.subsystems, strict=True)
                if (names := [scenario.zones[zone].name for zone in subsystem.spread])
            },
            workload=_workload(system, design),
            if_independent=_if_independent(system, design),
            planned_work=tuple(planned_work(scenario, design)),
            journey_causes=of_journeys,
        )


def _named(point: SinglePoint) -> str:
    return {"subsystem": point.name, "host": f"a host of {point.name}"}.get(point.kind) or called(
        point.kind, point.name
    )


def _rules_of_thumb(evaluation: Evaluation) -> Iterator[RuleOfThumb]:
    scenario = evaluation.scenario
    varies = scenario.demand is not None and (len(scenario.demand.levels) > 1 or scenario.measure != "uptime")
    sharing = {scenario.subsystems[index].name for index in sums_above(scenario)} if scenario.demand else ()
    for (subsystem, _), result in zip(as_built(scenario, evaluation.design), evaluation.subsystems, strict=True):
        if subsystem.name in sharing or not meaning.is_plain(subsystem):
            continue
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


def _workload(system: System, design: Design) -> tuple[tuple[float, float], ...]:
    """From a twentieth of the peak to half as much again."""
    scenario = system.scenario
    if scenario.demand is None or not scenario.demand.peak or len(scenario.subsystems) > _MOST_SUBSYSTEMS_FOR_WORKLOAD:
        return ()
    if not any(follows_demand(scenario, subsystem) for subsystem in scenario.subsystems):
        return ()
    levels = [scenario.demand.levels[-1] * twentieths / 20 for twentieths in _WORKLOAD_TWENTIETHS]
    scenario, states = (own := system.with_states_for(design)).scenario, own.states
    at_each = [System(replace(scenario, demand=Demand.constant(level)), states, pools=own.pools) for level in levels]
    if (
        system.instant is not system
        or any(map(has_take_overs, scenario.subsystems))
        or meaning.scales(*scenario.subsystems)
    ):
        # How many units serve, and when a primary is short, depend on the peak.
        figures = [each.unavailability(meaning.at_the_peak(each.scenario, design)) for each in at_each]
    else:
        highest = System(
            replace(scenario, demand=Demand(tuple(levels), (Decimal(1),) * len(levels))), states, pools=own.pools
        )
        service = highest.combine(highest.services(design))
        figures = [each.loss(service) for each in at_each]
    return tuple((float(level), float(figure)) for level, figure in zip(levels, figures, strict=True))


def _if_independent(system: System, design: Design) -> float | None:
    """With no zones or hosts, no correlation, and each mention of a subsystem failing by itself. Cut-overs stay."""
    scenario = system.scenario
    unshared = without_zones(without_hosts(scenario) if scenario.pools else scenario)
    unshared = replace(unshared, subsystems=tuple(map(without_common_cause, unshared.subsystems)))
    repeats = len(list(scenario.structure.subsystems())) > len(scenario.subsystems)
    if unshared.subsystems == scenario.subsystems and not (repeats and system.instant is system):
        return None
    apart = system.changed(unshared)
    if system.instant is not system or not repeats:
        return float(apart.unavailability(design))
    apart = apart.for_design(design)
    return float(apart.loss(independent(scenario.structure, apart.services(design), apart.workload.peak)))
