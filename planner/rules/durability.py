"""The chance that a subsystem loses data. A zone that is down, a take-over and planned work lose none."""

import math
from collections.abc import Iterator
from dataclasses import replace

from planner.features import meaning
from planner.reliability.groups.group import Group
from planner.reliability.groups.loss import loss_within, mean_time_to_unreadable_loss
from planner.rules.exactness import refusal
from planner.rules.groups import as_group, refusing
from planner.rules.pooling import needed_units, shard_count
from planner.scenario.deployment import Deployment
from planner.scenario.types import HOURS_PER_YEAR, ZERO, Counts, Scenario, Subsystem, Unit


def loss_per_year(scenario: Scenario, subsystem: Subsystem, deployment: Deployment) -> float:
    """The chance that any of its shards loses data within a year."""
    built, counts = deployment.built(subsystem), deployment.counts
    return over_shards(shard_loss(scenario, built, counts, HOURS_PER_YEAR), shard_count(scenario, built, counts))


def loss_floor(subsystem: Subsystem, unit: Unit) -> float:
    """A lower bound on `loss_per_year` with this class, for any count and `need`: what common causes lose."""
    if unit.reliability.mttf is None:
        return 0.0
    one = common_share(subsystem, unit) * -math.expm1(-HOURS_PER_YEAR / unit.reliability.mttf)
    return over_shards(one, 1 if subsystem.shards == "auto" else subsystem.shards) * (1 - 1e-12)


def shard_loss(scenario: Scenario, subsystem: Subsystem, counts: Counts, hours: float) -> float:
    """Of one shard of a subsystem as built. One that is left out loses nothing, and one too small for its data all."""
    if not any(counts):
        return 0.0
    if sum(counts) < subsystem.least_working(sum(counts)):
        return 1.0
    if subsystem.demand and subsystem.shards != "auto" and sum(counts) < needed_units(scenario, subsystem, counts):
        return 1.0
    unit, group = _chain(scenario, subsystem, counts)
    if group is None:
        return float(unit.reliability.probability or 0)
    with refusing(subsystem):
        losses = [
            (p, loss_within(own, _unreadable(unit, own), hours)) for p, own in _states(scenario, subsystem, counts)
        ]
    # The states come and go many times, so it is their rates of loss that are averaged.
    hazard = sum(chance * -math.log1p(-min(loss, 1 - 2**-53)) for chance, loss in losses)
    apart = -math.expm1(-hazard) if losses[1:] else losses[0][1]
    common = common_share(subsystem, unit)
    return (1 - common) * apart + common * -math.expm1(-hours / float(group.mttf))


def shard_mttdl(scenario: Scenario, subsystem: Subsystem, counts: Counts) -> float:
    """The mean time to that loss, for a shard that has its `need`, from independent failures."""
    unit, group = _chain(scenario, subsystem, counts)
    states = _states(scenario, subsystem, counts) if group else []
    rate = sum(chance / mean_time_to_unreadable_loss(own, _unreadable(unit, own)) for chance, own in states)
    return 1 / rate if rate else math.inf


def common_share(subsystem: Subsystem, unit: Unit) -> float:
    """The chance that a shard of this class fails as one unit does."""
    return float(1 - (1 - subsystem.correlation) * (1 - unit.correlation))


def over_shards(loss: float, shards: int) -> float:
    """The chance that any of so many has a loss."""
    return -math.expm1(shards * math.log1p(-loss)) if loss < 1 else 1.0


def _used(subsystem: Subsystem, counts: Counts) -> Iterator[Unit]:
    return (unit for unit, count in zip(subsystem.hardware, counts, strict=True) if count)


def _chain(scenario: Scenario, subsystem: Subsystem, counts: Counts) -> tuple[Unit, Group | None]:
    """The class and its group, which is None for units that never or always fail."""
    unit, *others = _used(subsystem, counts)
    if others:
        raise refusal(subsystem, "`durability` with a `mix` of classes")
    if unit.reliability.probability in (0, 1):
        return unit, None
    group = as_group(subsystem, unit.reliability, scenario.mission, sum(counts), subsystem.least_working(sum(counts)))
    return unit, replace(group, switch_failure=ZERO, failover_time=ZERO)


def _states(scenario: Scenario, subsystem: Subsystem, counts: Counts) -> list[tuple[float, Group]]:
    """The group in each state of the subsystem's own conditions."""
    deployed = [count * shard_count(scenario, subsystem, counts) for count in counts]
    states = meaning.own_states(subsystem, deployed)
    chains = (
        (math.prod(float(p.unavailability) for p in chances), _chain(scenario, own, counts)[1])
        for chances, own in states
    )
    return [(chance, group) for chance, group in chains if chance and group]


def _unreadable(unit: Unit, group: Group) -> float:
    """The chance of an error in reading all that is left."""
    return -math.expm1(-float(group.serving * unit.errors_in_reading))
