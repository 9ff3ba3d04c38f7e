"""`spares`, `max_utilisation`, `survive_zones` and `survive`, as one kind of rule."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Literal

from planner.rules.gates import sums_above
from planner.rules.pooling import peak_demand
from planner.scenario.types import ONE, Gate, Scenario


@dataclass(frozen=True, slots=True)
class Policy:
    """With any `zones` zones down, any `units` further units down and all else working, `part` must hold its demand.

    Every demand, a subsystem's own too, is first divided by `utilisation`. Shards stay as many as they are, and the
    units may all be in one of them. A witness is up unless its zone is down, and a cut-over takes no time.
    """

    key: Literal["spares", "max_utilisation", "survive_zones", "survive"]
    part: Gate | int
    zones: int = 0
    units: int = 0
    utilisation: Fraction = ONE
    subsystem: int | None = None
    """Whose policy it is. The units are then its own, and it does not bind if the subsystem is left out.

    Otherwise the units may be anywhere but in an external service."""
    serves_peak: bool = True
    """False: it need only be up, which takes its `need` and any `demand` of its own."""
    journey: str = ""
    hosts: int = 0
    """So many carrying hosts are down as well. Each subsystem is taken to lose its fullest."""


def policies(scenario: Scenario) -> list[Policy]:
    """All that the scenario asks for beside its targets and its caps."""
    return [*_of_subsystems(scenario), *_of_goal(scenario)]


def _of_subsystems(scenario: Scenario) -> Iterator[Policy]:
    utilisation, shared = scenario.goal.max_utilisation, sums_above(scenario)
    for index, subsystem in enumerate(scenario.subsystems):
        own = [Policy("spares", index, units=subsystem.spares, subsystem=index)] if subsystem.spares else []
        if utilisation and peak_demand(scenario, subsystem):
            own.append(Policy("max_utilisation", index, utilisation=utilisation, subsystem=index))
        for policy in own:
            bearers = shared.get(index, [index])
            if index not in bearers:
                yield replace(policy, serves_peak=False)
            yield from (replace(policy, part=bearer) for bearer in bearers)
        if survive := subsystem.survive:
            yield Policy(
                "survive", index, survive.zones, survive.units, survive.utilisation, index, hosts=survive.hosts
            )


def _of_goal(scenario: Scenario) -> Iterator[Policy]:
    goal = scenario.goal
    for name, gate in [("", scenario.structure), *((journey.name, journey.needs) for journey in scenario.journeys)]:
        if goal.survive_zones:
            yield Policy("survive_zones", gate, zones=goal.survive_zones, journey=name)
        if survive := goal.survive:
            yield Policy(
                "survive", gate, survive.zones, survive.units, survive.utilisation, journey=name, hosts=survive.hosts
            )
