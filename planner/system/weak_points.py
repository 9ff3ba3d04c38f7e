"""What one failure, or one piece of planned work, does to a design in which all else works."""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from planner.features import meaning
from planner.results.explanation import PlannedWork, SinglePoint
from planner.rules.gates import mentions, required_parts
from planner.rules.groups import unit_failure
from planner.rules.placement import zones_in_use
from planner.rules.policies import Policy
from planner.scenario.deployment import Design, as_built
from planner.scenario.types import ZERO, Gate, Scenario
from planner.system.arithmetic import FLOAT
from planner.system.availability import System
from planner.system.policies import Situation, WorstCase
from planner.system.shard import Shard
from planner.system.variants import Variants
from planner.system.zones import with_zones_down


def single_points(system: System, design: Design) -> Iterator[SinglePoint]:
    """Where one failure is an outage at peak demand, or at the most that the design does serve."""
    system, scenario = system.instant, system.scenario
    shards = [Shard(scenario, *pair, FLOAT) for pair in as_built(scenario, design)]
    variants = Variants(system, [shard.certain(shard.counts) for shard in shards])
    whole = variants.replaced({})
    served = [level for level, short in zip(whole.levels, whole.short, strict=True) if not short]
    if not served:
        return
    level = (_highest_met(system, served[-1]),)
    for index in sorted(set(scenario.structure.subsystems())):
        shard = shards[index]
        for at, unit in enumerate(shard.subsystem.hardware):
            if shard.counts[at] and unit_failure(unit.reliability, scenario.mission):
                degraded = shard.certain((*shard.counts[:at], shard.counts[at] - 1, *shard.counts[at + 1 :]))
                if variants.replaced({index: degraded}).at(level)[0]:
                    yield SinglePoint("subsystem", shard.subsystem.name)
                    break
    yield from (SinglePoint("host", pool) for pool in WorstCase(scenario, design).fatal_pools(level[0]))
    used = zones_in_use(scenario)
    domains = {SinglePoint("zone", scenario.zones[zone].name): [zone] for zone in used}
    for index, region in enumerate(scenario.regions):
        domains[SinglePoint("region", region.name)] = [zone for zone in used if scenario.zones[zone].region == index]
    if domains:
        states = with_zones_down(scenario, list(domains.values()))
        left = system.combine([system.faultless(shard.subsystem, shard.counts, states) for shard in shards])
        yield from (point for point, is_fatal in zip(domains, left.at(level)[0], strict=True) if is_fatal)


def planned_work(scenario: Scenario, design: Design) -> Iterator[PlannedWork]:
    """For each subsystem that has rounds, and each zone that closes."""
    built = as_built(scenario, design)
    rounds = [at for at, (subsystem, counts) in enumerate(built) if meaning.most_out(subsystem) and any(counts)]
    closing = [zone for zone in zones_in_use(scenario) if meaning.closed_share(scenario, zone)]
    if not rounds and not closing:
        return
    worst, parts = WorstCase(scenario, design), list(required_parts(scenario.structure))

    def judged(own: list[Gate | int], closed: list[int], at_work: int | None) -> tuple[bool, bool, bool, bool | None]:
        """Only the parts that the work touches are looked at. Single points of failure elsewhere are listed as such."""

        def holds(gates: list[Gate | int], zones: int = 0, units: int = 0) -> bool:
            return not any(worst.breach(Policy("survive", gate, zones, units), closed, at_work) for gate in gates)

        goes_on, at_once = holds(own), holds([_before_a_cut_over(worst, part) for part in own])
        has_zones = any(set(built[at][0].zones) - set(closed) for part in own for at in mentions(part))
        return at_once, goes_on and not at_once, holds(own, units=1), holds(own, zones=1) if has_zones else None

    touching: dict[int, list[Gate | int]] = {at: [] for at in rounds}
    for part in parts:
        for at in touching.keys() & mentions(part):
            touching[at].append(part)
    for at in rounds:
        yield PlannedWork("subsystem", built[at][0].name, *judged(touching[at], [], at))
    for zone in closing:
        own = [part for part in parts if any(zone in built[at][0].zones for at in mentions(part))]
        yield PlannedWork("zone", scenario.zones[zone].name, *judged(own, [zone], None))


def _highest_met(system: System, served: Fraction) -> Fraction:
    """What must still be served for a failure to cost nothing."""
    workload = system.workload
    if workload.partial_credit:
        return served
    met = bisect_right(workload.levels, served)
    return Fraction(workload.levels[met - 1]) if met else ZERO


def _before_a_cut_over(worst: WorstCase, part: Gate | int) -> Gate | int:
    """With only the primary of each `failover` that takes time, unless its standby serves all along."""
    if isinstance(part, int):
        return part
    members = tuple(_before_a_cut_over(worst, member) for member in part.members)
    return (
        members[0]
        if part.time and worst.served(members[0], Situation()) == worst.peak
        else replace(part, members=members)
    )
