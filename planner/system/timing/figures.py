"""The figures that belong to one class or subsystem: replacements, durability and the floor from fail-over."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace

from planner.features import meaning
from planner.reliability.groups.floors import mission_floor
from planner.reliability.groups.group import Group
from planner.reliability.groups.mission import mean_time_to_loss
from planner.reliability.groups.steady import occupancy
from planner.reliability.lifetimes import Exponential
from planner.results.plan import Evaluation
from planner.results.timing import ClassLife, Durability, FailoverFloor
from planner.rules.dealing import layouts
from planner.rules.durability import over_shards, shard_loss, shard_mttdl
from planner.rules.exactness import has_take_overs, is_timed
from planner.rules.groups import as_group
from planner.rules.pooling import needed_units, shard_count
from planner.rules.take_overs import take_over_hours, take_over_rate
from planner.scenario.deployment import as_built
from planner.scenario.types import HOURS_PER_YEAR, ZERO, Counts, Scenario, Subsystem
from planner.system.arithmetic import FLOAT
from planner.system.shard import Shard
from planner.system.stores import with_common_cause
from planner.system.timing.sweep import classes_in


def class_lives(evaluation: Evaluation) -> Iterator[ClassLife]:
    """Long-run failures a year, by class. A unit with no repair time counts as replaced at once."""
    deployed: Counter[str] = Counter()
    yearly: defaultdict[str, float] = defaultdict(float)
    lives = {}
    for (subsystem, counts), result in zip(
        as_built(evaluation.scenario, evaluation.design), evaluation.subsystems, strict=True
    ):
        for unit, count in classes_in(subsystem, counts) + [(item.unit, 1) for item in meaning.items(subsystem)]:
            rates = unit.reliability
            if rates.mttf is None:
                continue
            if count > 1 and (has_take_overs(subsystem) or subsystem.repair_crews is not None):
                serving = min(needed_units(evaluation.scenario, subsystem, counts), count)
                group = as_group(subsystem, rates, None, count, serving)
                hourly = occupancy(replace(group, mttr=rates.mttr or ZERO)).at_risk / rates.mttf
            else:
                hourly = count / (float(rates.mttf) + float(rates.mttr or 0))
            if scaling := meaning.scaling(evaluation.scenario, subsystem, counts):
                hourly *= float(scaling.running(scaling.chosen).mean())
            lives[unit.name] = rates.wear.life if rates.wear else rates.life or Exponential(rates.mttf)
            deployed[unit.name] += count * result.shards
            yearly[unit.name] += hourly * result.shards * HOURS_PER_YEAR
    for line in evaluation.hosts:
        unit = evaluation.scenario.hardware[line.hardware]
        if (rates := unit.support.get(line.support, unit).reliability).mttf is not None:
            lives[unit.name] = rates.wear.life if rates.wear else rates.life or Exponential(rates.mttf)
            deployed[unit.name] += line.deployed
            running = line.deployed * (line.mean + line.spares) / (line.count + line.spares)
            yearly[unit.name] += running * HOURS_PER_YEAR / float(rates.mttf + (rates.mttr or 0))
    return (ClassLife(name, life, deployed[name], yearly[name]) for name, life in lives.items())


def durabilities(evaluation: Evaluation) -> Iterator[Durability]:
    """Of each subsystem that is repaired during a mission, and that only running out of spares can end."""
    scenario = evaluation.scenario
    if scenario.mission is None:
        return
    mission = float(scenario.mission)
    for subsystem, counts in as_built(scenario, evaluation.design):
        shard, group = Shard(scenario, subsystem, counts, FLOAT), _timed_group(scenario, subsystem, counts)
        classes = [unit for unit, _ in classes_in(subsystem, counts)]
        if group and group.mttr is not None and group.spares and not group.disruption:
            loss, hours = float(shard.service(counts).at((shard.peak,))[0]), mean_time_to_loss(group)
            if classes[0].read_errors:
                code = replace(subsystem, need=group.serving)
                loss, hours = shard_loss(scenario, code, counts, mission), shard_mttdl(scenario, code, counts)
            hours = with_common_cause(hours, subsystem, classes[0])
        elif (
            len(classes) > 1
            and is_timed(scenario, subsystem)
            and sum(counts) > needed_units(scenario, subsystem, counts)
        ):
            loss, hours = float(shard.service(counts).at((shard.peak,))[0]), shard.mixed(counts).mean_time_to_loss()
            if 0 < loss < 1 and (subsystem.correlation or any(unit.correlation for unit in classes)):
                hours = min(hours, mission / -math.log1p(-loss))
        else:
            continue
        yield Durability(
            subsystem.name, shard.shards, loss, over_shards(loss, shard.shards), hours, hours / shard.shards
        )


def failover_floors(evaluation: Evaluation) -> Iterator[FailoverFloor]:
    """Of each subsystem with a spare whose take-overs can be outages."""
    scenario = evaluation.scenario
    for subsystem, counts in as_built(scenario, evaluation.design):
        group = _timed_group(scenario, subsystem, counts)
        if group and group.spares and group.disruption:
            ((unit, units),), shards = classes_in(subsystem, counts), shard_count(scenario, subsystem, counts)
            held = [sum(own) for own in layouts(subsystem, counts, 1)[0].placed]
            if scenario.mission is None:
                hourly = take_over_rate(
                    scenario, subsystem, unit, held, group.serving, _all_work, subsystem.least_working(units)
                )
                floor = -math.expm1(-hourly * take_over_hours(subsystem, unit))
            else:
                hourly, floor = float(group.leading / group.mttf), mission_floor(group, scenario.mission)
            drawn = min(subsystem.fan_out or shards, shards)
            yield FailoverFloor(subsystem.name, hourly * shards * HOURS_PER_YEAR, over_shards(floor, drawn))


def _all_work(units: int, needed: int) -> float:
    return float(units >= needed)


def _timed_group(scenario: Scenario, subsystem: Subsystem, counts: Counts) -> Group | None:
    """For a timed subsystem of one class that can serve the peak."""
    classes = classes_in(subsystem, counts)
    if not is_timed(scenario, subsystem) or len(classes) != 1 or classes[0][0].reliability.probability in (0, 1):
        return None
    needed = needed_units(scenario, subsystem, counts)
    return (
        as_group(subsystem, classes[0][0].reliability, scenario.mission, sum(counts), needed)
        if needed <= sum(counts)
        else None
    )
