"""The amounts that a subsystem can serve, and how many units each of them takes."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from fractions import Fraction

from planner.optimise.candidates.choices import Choice
from planner.rules.groups import unit_failure
from planner.rules.pooling import carriers, follows_demand, units_to_hold
from planner.scenario.errors import Fault, UnsupportedError
from planner.scenario.types import PLAIN, ZERO, Scenario, Subsystem, Unit
from planner.system.availability import System
from planner.system.service import Levels

NEVER = 2**40
"""More units than there can be."""

MOST_LEVELS = 20_000


def possible_levels(scenario: Scenario, choice: Choice) -> set[Fraction]:
    """Every amount that some design of the subsystem can serve, and the peak. There may be others among them."""
    subsystem = choice.subsystem
    peak = scenario.demand.peak if scenario.demand else ZERO
    if not follows_demand(scenario, subsystem) or subsystem.shards == "auto":
        return {peak}
    steps = {at: subsystem.hardware[at].capacity[PLAIN] * subsystem.shards / subsystem.load for at in choice.most}
    scale = math.lcm(peak.denominator, *(step.denominator for step in steps.values()))
    ceiling, amounts = int(peak * scale), {0}
    for position, step in steps.items():
        size = int(step * scale)
        counts = range(1, min(choice.most[position], ceiling // size if size else 1) + 1)
        if subsystem.pooling == "each" or (subsystem.pooling == "needed" and isinstance(subsystem.need, int)):
            counts = range(carriers(subsystem, subsystem.needed(1)), carriers(subsystem, subsystem.needed(1)) + 1)
        _refuse_past_limit(subsystem, len(counts))
        if choice.mixes and subsystem.pooling == "sum":
            newest = amounts
            for _ in counts:
                newest = {amount + size for amount in newest if amount + size < ceiling} - amounts
                amounts = amounts | newest
                _refuse_past_limit(subsystem, len(amounts))
        else:
            amounts.update(size * count for count in counts)
    if all(steps.values()):
        amounts.remove(0)
    return {Fraction(amount, scale) for amount in amounts if amount < ceiling} | {peak}


def level_that_must_be_served(system: System) -> Fraction | None:
    """The level of demand that takes exactly the allowance to give up, as a peak of 1% does under a target of 99%.

    A plan that can never serve it misses the target by what its units' failures add, which floats may not see.
    """
    scenario, workload, allowance = system.scenario, system.workload, system.scenario.goal.allowance
    if not allowance or workload.partial_credit or len(workload.levels) < 2:
        return None
    below = bisect_left(workload.levels, -allowance, key=lambda level: -workload.lost(Fraction(level)))
    if workload.lost(Fraction(workload.levels[below])) != allowance:
        return None
    can_fail = all(unit_failure(unit.reliability, scenario.mission) for unit in scenario.hardware.values())
    return Fraction(workload.levels[below + 1]) if can_fail else None


def units_for(scenario: Scenario, subsystem: Subsystem, unit: Unit, thresholds: Levels) -> Sequence[int]:
    """For each threshold, how many units of one class a shard's part of it amounts to, rounded up."""
    if not unit.capacity or subsystem.shards == "auto":
        return (0,) * len(thresholds)
    if not follows_demand(scenario, subsystem):
        share = units_to_hold(unit, subsystem.demand)
        return (NEVER if share is None else min(math.ceil(share / subsystem.shards), NEVER),) * len(thresholds)
    if not unit.capacity[PLAIN]:
        return [NEVER if threshold else 0 for threshold in thresholds]
    up, down = (subsystem.load / (unit.capacity[PLAIN] * subsystem.shards)).as_integer_ratio()
    ratios = map(Fraction.as_integer_ratio, thresholds)
    return [min(-(-amount * up // (parts * down)), NEVER) for amount, parts in ratios]


def _refuse_past_limit(subsystem: Subsystem, levels: int) -> None:
    if levels > MOST_LEVELS:
        problem = f"{subsystem.name} can serve more than {MOST_LEVELS:,} different amounts below peak demand"
        remedy = "Round the capacities, give it a `max`, or use `measure: uptime` with a few demand levels."
        raise UnsupportedError(Fault(problem, remedy, "capacity", subsystem.place))
