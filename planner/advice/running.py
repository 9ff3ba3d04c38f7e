"""Workloads as their manifests have them."""

from collections.abc import Iterator
from dataclasses import replace

from planner.rules.exactness import Hopeful
from planner.scenario.nearest import listing
from planner.scenario.types import Scenario, Subsystem
from planner.scenario.workloads import Workload


def running(subsystem: Subsystem) -> Workload | None:
    """The workload by which it is judged. A `count` is a proposal, and goes first."""
    return subsystem.workload if subsystem.count is None and subsystem.current else None


def as_it_runs(scenario: Scenario) -> Scenario:
    """With the pods of each workload in the fewest zones that its manifest allows."""
    if not any(map(running, scenario.subsystems)):
        return scenario
    return replace(scenario, subsystems=tuple(map(_as_it_runs, scenario.subsystems)))


def _as_it_runs(subsystem: Subsystem) -> Subsystem:
    if not (workload := running(subsystem)) or not subsystem.current:
        return subsystem
    zones, skew, pods = (
        workload.zones if workload.skew else workload.zones[:1],
        workload.skew or 1,
        sum(subsystem.current),
    )
    placement = "even" if subsystem.placement == "best" else subsystem.placement
    if skew == 1 or len(zones) < 2:
        return replace(subsystem, spread=zones, placed=None, placement=placement)
    least = max(-((skew * (len(zones) - 1) - pods) // len(zones)), 0)
    held = [least + min(max(pods - least * len(zones) - skew * at, 0), skew) for at in range(len(zones))]
    placed = tuple(tuple(own if count else 0 for count in subsystem.current) for own in held)
    return replace(subsystem, spread=zones, placed=placed, placement="even")


def approximations(scenario: Scenario) -> Iterator[str]:
    """Of a scenario as it runs."""
    judged = [(each, own) for each in scenario.subsystems if (own := running(each)) and own.spread[1:]]
    several = [(each, own) for each, own in judged if own.replicas > 1]
    if names := [own.name for _, own in several if own.skew is None]:
        yield f"Nothing spreads the pods of {listing(names)} over zones, so all are taken to stand in the first."
    if names := [own.name for _, own in several if own.is_spread_soft]:
        yield Hopeful(f"The spread of {listing(names)} is only a preference, and is taken to hold.")
    if names := [own.name for each, own in several if own.skew and each.shards != 1]:
        yield Hopeful(f"Each shard of {listing(names)} is taken to be spread, though only the whole workload is.")
    if names := [own.name for each, own in judged if sum(each.current or ()) % len(own.zones) or not own.skew]:
        yield Hopeful(
            f"The scheduler chooses which zones get more pods of {listing(names)}. They are taken to be the first "
            "for all, and another choice may give more downtime."
        )
