"""Tail bounds: chances of falling short that no deployment goes below, from some count upward.

One stands in for all the deployments that have not been listed, so it must hold at each larger count, and not merely
in the limit: a majority over two zones is at its best at a small count.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import compress, product
from typing import Any

import numpy as np

from planner.arrays import Amounts, Bools, Floats, distinct_rows
from planner.features import meaning
from planner.features.form import Dependency
from planner.model.conditions import Conditions
from planner.model.deployments import LEAST_CHANCE, NEVER, Group, Groups
from planner.model.groups.larger import Larger, Votes
from planner.model.shortfall import group_model
from planner.rules.exactness import is_timed
from planner.rules.groups import unit_failure
from planner.scenario.types import ONE, QUORUM_SHARES, ZERO, Scenario, Subsystem, Unit

Number = Callable[[Fraction], Any]
"""Turns an exact chance into a float, a wide decimal or a fraction."""

_MOST_VOTERS = 5
_MOST_FIXED_COSTS = 6


def tail_bound(larger: Larger, conditions: Conditions, of: Number = float) -> Amounts:
    """By condition, for the whole subsystem. Cases and conditions are left out, since they only add to the chance."""
    subsystem, failures = larger.subsystem, larger.failures
    parts = meaning.dependencies(subsystem)
    short = _with_dependencies(larger, [part for part in parts if part.more_needed], conditions, of)
    if conditions.units_down is not None:
        return short
    # Units that only ever fail together do meet their bound.
    if min(failures) and max(subsystem.correlation, *(unit.correlation for unit in larger.units)) < 1:
        short = short + of(LEAST_CHANCE) * (1 - short)
    shards = min(larger.fewest_shards, subsystem.fan_out or NEVER)
    short = short if subsystem.placement == "staggered" else _any_of(short, shards)
    for part in (part for part in parts if part.more_needed is None):
        short = short + of(unit_failure(part.reliability, larger.scenario.mission)) * (1 - short)
    if subsystem.placement != "staggered":
        return short
    # Only the first shard is sure to be dealt from the first zone.
    anywhere = tail_bound(replace(larger, subsystem=replace(subsystem, placement="best")), conditions, of)
    return anywhere if subsystem.fan_out else np.maximum(anywhere, short)


def ceiling(larger: Larger, conditions: Conditions) -> Floats:
    """By condition, a chance that no such deployment goes above: Markov's inequality on the units that are down."""
    subsystem, scenario, zones = larger.subsystem, larger.scenario, len(larger.subsystem.spread) or 1
    if len(larger.units) > 1 or is_timed(scenario, subsystem) or subsystem.shards == "auto":
        return np.ones(len(conditions))
    parts = meaning.dependencies(subsystem)
    if meaning.has_own_conditions(subsystem) or not all(part.more_needed for part in parts):
        return np.ones(len(conditions))
    up = conditions.zones.up(subsystem.spread) if subsystem.spread else np.ones((len(conditions.zones), 1), dtype=bool)
    up = up if subsystem.placement == "even" else up & up.all(axis=1, keepdims=True)
    # From one period to the next, the bound only moves towards its limit.
    counts = np.concatenate([larger.fewest + np.arange(6 * zones), NEVER // 2**10 + np.arange(6 * zones)])
    alive = (counts[:, None] + np.arange(zones - 1, -1, -1)) // zones @ up.T - meaning.most_out(subsystem)
    groups, group = Groups(scenario, [Group(subsystem, larger.units)]), 0 * counts
    needed = groups.needed(
        group,
        groups.need(group, counts) + sum(part.more_needed or 0 for part in parts),
        group + subsystem.shards,
        conditions,
    )
    spare = alive[:, conditions.state] - needed[:, conditions.level]
    each = np.where(spare < 0, 1, groups.failure[0, 0] * alive[:, conditions.state] / np.maximum(spare + 1, 1))
    return np.asarray(np.minimum(each.max(axis=0) * subsystem.shards * (1 + 1e-6), 1))


def out_of_reach(larger: Larger, conditions: Conditions) -> Bools:
    """By condition: whether no such shard serves, even with all its units working."""
    up, pattern = _patterns(larger, conditions)
    zoned_out = np.array([larger.best_margin(own) < 0 for own in up])[pattern]
    return np.asarray(zoned_out[conditions.state] | ~_of_use(larger, conditions)[conditions.level].any(axis=1))


def charged_zones(scenario: Scenario, subsystem: Subsystem) -> list[int]:
    """Those with a fixed cost, where the plan places the units and there is a bound for each set that it may open."""
    charged = [zone for zone in subsystem.spread if scenario.zones[zone].fixed_cost]
    return charged if len(charged) <= _MOST_FIXED_COSTS and subsystem.placement == "best" else []


def named_zones(scenario: Scenario, subsystem: Subsystem) -> Sequence[int]:
    """Those that some bound tells from the rest of the spread, so that they cannot be merged with their like."""
    may_vote = subsystem.placement == "best" and not isinstance(subsystem.need, int)
    return (
        subsystem.spread if may_vote and len(subsystem.spread) <= _MOST_VOTERS else charged_zones(scenario, subsystem)
    )


def ways_to_vote(scenario: Scenario, subsystem: Subsystem) -> list[Votes]:
    """For a quorum that a plan places freely: however it does so, it survives no outage that one of these does not."""
    zones = subsystem.zones
    voters: list[tuple[int, ...]] = [(zone,) for zone in zones]
    if len(voters) > _MOST_VOTERS:
        regions = dict.fromkeys(scenario.zones[zone].region for zone in zones)
        voters = [tuple(zone for zone in zones if scenario.zones[zone].region == region) for region in regions]
    if isinstance(subsystem.need, int) or subsystem.placement != "best" or len(voters) > _MOST_VOTERS:
        return [()]
    return [tuple(zip(voters, weights, strict=True)) for weights in _majority_games(len(voters))]


@cache
def _majority_games(voters: int) -> list[tuple[int, ...]]:
    """Weights for each rule by which a majority of so many voters can decide. Up to five, weights of 3 are enough."""
    coalitions = np.array(list(product((0, 1), repeat=voters)))
    weights = (each for each in product(range(4), repeat=voters) if sum(each) % 2)
    return list({(2 * coalitions @ each > sum(each)).tobytes(): each for each in weights}.values())


def _with_dependencies(larger: Larger, parts: Sequence[Dependency], conditions: Conditions, of: Number) -> Amounts:
    if not parts:
        return _of_a_shard(larger, conditions, of)
    (part, *rest), mission = parts, larger.scenario.mission
    short = _with_dependencies(larger, rest, conditions, of)
    without = _with_dependencies(
        replace(larger, more_needed=larger.more_needed + (part.more_needed or 0)), rest, conditions, of
    )
    if conditions.units_down is None:
        short = short + of(unit_failure(part.reliability, mission)) * (without - short)
    return (
        short if part.zone is None else np.where(conditions.zones.up([part.zone])[conditions.state, 0], short, without)
    )


def _of_a_shard(larger: Larger, conditions: Conditions, of: Number) -> Amounts:
    scenario, subsystem, units = larger.scenario, larger.subsystem, larger.units
    hopeless, is_linked = out_of_reach(larger, conditions), is_timed(scenario, subsystem)
    short: Amounts = np.zeros(len(conditions), float if of is float else object)
    if min(larger.failures) == 1 and not is_linked and conditions.units_down is None:
        hopeless[:] = True
    elif conditions.units_down is None:
        up, pattern = _patterns(larger, conditions)
        if is_linked and subsystem.placement == "best" and subsystem.spread:
            # A zone that is down can take the spares with it, and with them the take-overs.
            up = np.array([[False, False], [True, False], [True, True]])
            pattern = pattern * (1 + conditions.zones.up(subsystem.spread).all(axis=1))
        bounds = group_model(scenario, subsystem, len(units)).tail_bound(larger, up, conditions)
        short = bounds[pattern[conditions.state], conditions.level % bounds.shape[1]]
        if of is not float:
            short = np.array([of(Fraction(bound)) for bound in short.tolist()], object)
        if subsystem.correlation or any(unit.correlation for unit in units):
            of_use = _of_use(larger, conditions)
            for classes in np.unique(of_use[of_use.any(axis=1)], axis=0):
                own = (of_use == classes).all(axis=1)[conditions.level]
                able = list(compress(zip(units, larger.failures, strict=True), classes))
                if len(units) == 1 or not is_linked:
                    short[own] = _with_failures_of_classes(larger, able, short[own], of)
                common = subsystem.correlation * min(failure for _, failure in able)
                short[own] = short[own] * of(1 - subsystem.correlation) + of(common)
    short[hopeless] = 1
    return short


def _with_failures_of_classes(
    larger: Larger, classes: Sequence[tuple[Unit, Fraction]], short: Amounts, of: Number
) -> Amounts:
    """The bound with each class's own common cause, for these units and their chances of failure."""
    apart = math.prod((1 - unit.correlation for unit, _ in classes), start=ONE)
    # A quorum is lost with its largest classes alone; any other need, with all of them.
    quorum = ZERO if larger.has_outside_votes else QUORUM_SHARES.get(str(larger.subsystem.need), ZERO)
    common = sorted(unit.correlation * failure for unit, failure in classes)
    return np.asarray(short * of(apart) + of(math.prod(common[: math.ceil(len(classes) * (1 - quorum))], start=ONE)))


def _of_use(larger: Larger, conditions: Conditions) -> Bools:
    """[level, class]: whether its units can help to serve so much. Where capacities add up, any unit helps."""
    subsystem = larger.subsystem
    shares = Groups(larger.scenario, [Group(subsystem, (unit,)) for unit in larger.units]).shares(conditions).T
    if subsystem.pooling == "sum":
        return np.asarray((shares < NEVER) | (len(larger.units) > 1))
    if subsystem.shards == "auto" or (subsystem.pooling == "needed" and not isinstance(subsystem.need, int)):
        return np.asarray(shares < NEVER)
    return np.asarray(shares <= subsystem.shards * (subsystem.least_working(1) if subsystem.pooling == "needed" else 1))


def _patterns(larger: Larger, conditions: Conditions) -> tuple[Bools, Amounts]:
    """The distinct ways for the subsystem's zones to be up, and which of them each state is.

    Units that are placed freely count as standing in one zone, which is up unless no placement could serve.
    """
    subsystem, zones = larger.subsystem, conditions.zones
    if not subsystem.spread:
        return np.ones((1, 1), dtype=bool), np.zeros(len(zones), np.int64)
    up = zones.up(subsystem.spread)
    if subsystem.placement == "best":
        votes = sum((weight * (2 * zones.up(own).any(axis=1) - 1) for own, weight in larger.votes), np.ones(len(zones)))
        return np.array([[False], [True]]), np.asarray(up.any(axis=1) & (votes > 0), np.int64)
    first, pattern = distinct_rows(1 * up)
    return up[first], pattern


def _any_of(chance: Amounts, tries: int) -> Amounts:
    """The chance that any of the shards fails. Doubling works in every kind of number, and loses no digits."""
    total = chance
    for bit in f"{tries:b}"[1:]:
        total = total + total * (1 - total)
        if bit == "1":
            total = total + chance * (1 - total)
    return total
