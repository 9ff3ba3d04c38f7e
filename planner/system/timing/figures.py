"""The figures that belong to one class or subsystem: replacements, durability and the floor from fail-over."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace

from planner.reliability.groups.floors import mission_floor
from planner.reliability.groups.group import Group
from planner.reliability.groups.mission import mean_time_to_loss
from planner.reliability.groups.steady import occupancy, take_over_downtime
from planner.reliability.lifetimes import Exponential
from planner.results.plan import Evaluation, SubsystemResult
from planner.results.timing import ClassLife, Durability, FailoverFloor
from planner.rules.exactness import has_take_overs, is_timed
from planner.rules.groups import as_group
from planner.scenario.deployment import as_built
from planner.scenario.types import HOURS_PER_YEAR, ZERO
from planner.system.arithmetic import FLOAT, any_of
from planner.system.shard import Shard
from planner.system.timing.sweep import classes_in


def class_lives(evaluation: Evaluation) -> Iterator[ClassLife]:
    """Long-run failures a year, by class. A unit with no repair time counts as replaced at once."""
    deployed: Counter[str] = Counter()
    yearly: defaultdict[str, float] = defaultdict(float)
    lives = {}
    for (subsystem, counts), result in zip(
        as_built(evaluation.scenario, evaluation.design), evaluation.subsystems, strict=True
    ):
        for unit, count in classes_in(subsystem, counts):
            rates = unit.reliability
            if rates.mttf is None:
                continue
            if has_take_overs(subsystem) or subsystem.repair_crews is not None:
                group = as_group(subsystem, rates, None, count, min(result.needed, count))
                hourly = occupancy(replace(group, mttr=rates.mttr or ZERO)).at_risk / rates.mttf
            else:
                hourly = count / (float(rates.mttf) + float(rates.mttr or 0))
            lives[unit.name] = rates.life or Exponential(rates.mttf)
            deployed[unit.name] += count * result.shards
            yearly[unit.name] += hourly * result.shards * HOURS_PER_YEAR
    return (ClassLife(name, life, deployed[name], yearly[name]) for name, life in lives.items())


def durabilities(evaluation: Evaluation) -> Iterator[Durability]:
    """Of each subsystem that is repaired during a mission, and that only running out of spares can end."""
    scenario = evaluation.scenario
    if scenario.mission is None:
        return
    single = {result.name: group for result, group in _timed_groups(evaluation)}
    for (subsystem, counts), result in zip(as_built(scenario, evaluation.design), evaluation.subsystems, strict=True):
        shard, group = Shard(scenario, subsystem, counts, FLOAT), single.get(result.name)
        if group and group.mttr is not None and group.spares and not group.disruption:
            hours = mean_time_to_loss(group)
        elif len(result.units) > 1 and result.spares and is_timed(scenario, subsystem):
            hours = shard.mixed(counts).mean_time_to_loss()
        else:
            continue
        loss = float(shard.service(counts).at((shard.peak,))[0])
        yield Durability(result.name, result.shards, loss, result.unavailability, hours, hours / result.shards)


def failover_floors(evaluation: Evaluation) -> Iterator[FailoverFloor]:
    """Of each subsystem with a spare whose take-overs can be outages."""
    mission = evaluation.scenario.mission
    for result, group in _timed_groups(evaluation):
        if group.spares and group.disruption:
            floor = min(float(take_over_downtime(group)), 1.0) if mission is None else mission_floor(group, mission)
            yearly = float(result.shards * group.serving * HOURS_PER_YEAR / group.mttf)
            yield FailoverFloor(result.name, yearly, any_of(floor, result.shards))


def _timed_groups(evaluation: Evaluation) -> Iterator[tuple[SubsystemResult, Group]]:
    scenario = evaluation.scenario
    for (subsystem, counts), result in zip(as_built(scenario, evaluation.design), evaluation.subsystems, strict=True):
        if is_timed(scenario, subsystem) and len(result.units) == 1:
            for unit, count in classes_in(subsystem, counts):
                if result.needed <= count and unit.reliability.probability not in (0, 1):
                    yield result, as_group(subsystem, unit.reliability, scenario.mission, count, result.needed)
