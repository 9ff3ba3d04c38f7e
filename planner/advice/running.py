"""Workloads as their manifests have them."""

from collections.abc import Iterator
from dataclasses import replace

from planner.scenario.errors import Hopeful
from planner.scenario.nearest import listing
from planner.scenario.terms import Scaler
from planner.scenario.types import Scenario, Subsystem
from planner.scenario.workloads import TOLERANCE, Workload


def running(subsystem: Subsystem) -> Workload | None:
    """The workload by which it is judged. A `count` is a proposal, and goes first."""
    return subsystem.workload if subsystem.count is None and subsystem.current else None


def unpinned(subsystem: Subsystem) -> Subsystem:
    """Without a proposal of its own, so that it is judged by its workload."""
    if not (subsystem.workload and subsystem.current):
        return subsystem
    rule = subsystem.autoscale
    return replace(subsystem, count=None, autoscale=rule and replace(rule, floor=None, utilisation=None))


def as_it_runs(scenario: Scenario) -> Scenario:
    """With the pods of each workload in the fewest zones that its manifest allows."""
    if not any(map(running, scenario.subsystems)):
        return scenario
    return replace(scenario, subsystems=tuple(map(_as_it_runs, scenario.subsystems)))


def _as_it_runs(subsystem: Subsystem) -> Subsystem:
    if not (workload := running(subsystem)) or not subsystem.current:
        return subsystem
    zones, skew = workload.zones if workload.skew else workload.zones[:1], workload.skew or 1
    placement = "even" if subsystem.placement == "best" else subsystem.placement
    today, pods = subsystem.current, sum(subsystem.current)
    subsystem = _with_todays_scaler(subsystem, workload, pods)
    if skew == 1 or len(zones) < 2 or subsystem.autoscale:
        return replace(subsystem, spread=zones, placed=None, placement=placement)
    least = max(-((skew * (len(zones) - 1) - pods) // len(zones)), 0)
    held = [least + min(max(pods - least * len(zones) - skew * at, 0), skew) for at in range(len(zones))]
    placed = tuple(tuple(own if count else 0 for count in today) for own in held)
    return replace(subsystem, spread=zones, placed=placed, placement="even")


def _with_todays_scaler(subsystem: Subsystem, workload: Workload, floor: int) -> Subsystem:
    """Without an autoscaler the pods are fixed, unless the scenario pins a scaler as a proposal."""
    if (rule := subsystem.autoscale) is None:
        return subsystem
    if (scaling := workload.scaling) is None or not floor or not (scaling.percent or rule.utilisation):
        return subsystem if rule.floor and rule.utilisation else replace(subsystem, autoscale=None)
    classes = zip(subsystem.hardware, subsystem.current or (), strict=False)
    usable = min((unit.usable for unit, count in classes if count), default=1) or 1
    rule = replace(
        rule, current=Scaler(floor, TOLERANCE * scaling.percent / 100 / usable), hold=min(rule.hold, scaling.hold)
    )
    caps = (scaling.most // int(subsystem.shards), workload.max, workload.is_one_per_zone and len(workload.zones))
    return replace(subsystem, autoscale=rule, max=max(min(filter(None, caps), default=0), rule.floor or floor))


def approximations(written: Scenario) -> Iterator[str]:
    """Those that judging it as it runs brings."""
    scenario = as_it_runs(written)
    pairs = zip(written.subsystems, scenario.subsystems, strict=True)
    if names := [own.name for each, now in pairs if each.autoscale and not now.autoscale and (own := running(now))]:
        yield Hopeful(f"Nothing scales {listing(names)} by the use of the processor, so today's pods count as fixed.")
    judged = [(each, own) for each in scenario.subsystems if (own := running(each)) and own.spread[1:]]
    several = [(each, own) for each, own in judged if own.replicas > 1 or each.autoscale]
    if names := [own.name for _, own in several if own.skew is None]:
        yield f"Nothing spreads the pods of {listing(names)} over zones, so all are taken to stand in the first."
    if names := [own.name for each in scenario.subsystems if each.runs_on and (own := running(each))]:
        yield Hopeful(f"The pods of {listing(names)} are taken to be spread evenly over the nodes of a zone.")
    if names := [own.name for _, own in several if own.is_spread_soft]:
        yield Hopeful(f"The spread of {listing(names)} is only a preference, and is taken to hold.")
    if names := [own.name for each, own in several if own.skew and each.shards != 1]:
        yield Hopeful(f"Each shard of {listing(names)} is taken to be spread, though only the whole workload is.")
    if names := [
        own.name for each, own in judged if sum(each.current or ()) % len(own.zones) or not own.skew or each.autoscale
    ]:
        yield Hopeful(
            f"The scheduler chooses which zones get more pods of {listing(names)}. They are taken to be the first "
            "for all, and another choice may give more downtime."
        )
