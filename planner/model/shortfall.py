"""A subsystem's chance of falling short: its group model, wrapped in all that the models have in common."""

import math
from dataclasses import replace
from typing import Protocol

import numpy as np

from planner.arrays import Bools, Floats, Ints, distinct_rows, runs
from planner.features import meaning
from planner.features.form import Condition
from planner.model.conditions import Conditions
from planner.model.deployments import LEAST_CHANCE, Deployments, Group, Groups, Shards
from planner.model.groups import faultless, independent, mixed, repaired
from planner.model.groups.larger import Larger
from planner.rules.exactness import is_timed
from planner.rules.groups import unit_failure
from planner.run import Run
from planner.scenario.types import Reliability, Scenario, Subsystem

_CELLS_AT_ONCE = 1_000_000
_NEARLY_CERTAIN = 1 - 2**-53
"""A chance of serving that is too small for floats can still decide a plan that is on the target's line."""


class GroupModel(Protocol):
    """One shard with no common cause. The modules of `planner.model.groups` are these."""

    def shortfall(self, shards: Shards, conditions: Conditions, run: Run, /) -> Floats:
        """[shard, condition]"""

    def tail_bound(self, larger: Larger, up: Bools, conditions: Conditions, /) -> Floats:
        """[pattern, level or 1]: no shard of `larger` has a lower chance, with the zones `up[pattern, zone]`."""


def group_model(scenario: Scenario, subsystem: Subsystem, classes: int) -> GroupModel:
    return repaired if is_timed(scenario, subsystem) else mixed if classes > 1 else independent


def shortfall(deployments: Deployments, conditions: Conditions, run: Run) -> Floats:
    """[deployment, condition]. It is exact, except that each state of the zones counts as the mildest that fits it."""
    subsystem = deployments.groups.subsystem
    if conditions.units_down is None and len(deployments):
        if shared := [pair for pair in conditions.zones.shared if subsystem.name in pair[0].members]:
            return _in_each_state(deployments, shared, conditions, run)
        # Narrowing copies a subsystem, which is worth sparing where there are thousands.
        suspects = (each for each in deployments.groups.each if meaning.has_own_conditions(each.subsystem))
        if any(meaning.has_own_conditions(each.narrowed) for each in suspects):
            return _over_own_states(deployments, conditions, run)
    return _in_batches(deployments, conditions, run)


def _in_each_state(
    deployments: Deployments, shared: list[tuple[Condition, Ints]], conditions: Conditions, run: Run
) -> Floats:
    groups, short = deployments.groups, np.empty((len(deployments), len(conditions)))
    first, kind = distinct_rows(np.column_stack([own for _, own in shared]))
    for number, state in enumerate(first.tolist()):
        seen = [each.narrowed for each in groups.each]
        for condition, own in shared:
            seen = [condition.seen(each, int(own[state])) for each in seen]
        varied = replace(deployments, groups=Groups(groups.scenario, list(map(Group.of, seen))))
        short[:, kind[conditions.state] == number] = shortfall(varied, conditions.where(kind == number), run)
    return short


def _over_own_states(deployments: Deployments, conditions: Conditions, run: Run) -> Floats:
    """The mean over the states of each row's own conditions, for which it gets a group each."""
    scenario, deployed = deployments.groups.scenario, deployments.counts * deployments.shards[:, None]
    first, kind = distinct_rows(np.column_stack([deployments.group, deployed]))
    states = []
    for row in first.tolist():
        run.check()
        states.append(
            meaning.own_states(deployments.groups.each[deployments.group[row]].narrowed, deployed[row].tolist())
        )
    groups = [Group.of(subsystem) for own in states for _, subsystem in own]
    weights = np.array([math.prod(float(p.unavailability) for p in chances) for own in states for chances, _ in own])
    sizes = np.array(list(map(len, states)))
    rows, group = runs((np.cumsum(sizes) - sizes)[kind], sizes[kind])
    batches = [(np.arange(len(rows)), group, groups)]
    if deployed.shape[1] > 1:  # Groups of several classes are evaluated one at a time.
        numbers: dict[tuple[Reliability, ...], int] = {}
        parts = (tuple(unit.reliability for unit in subsystem.classes) for subsystem, _ in groups)
        like = np.array([numbers.setdefault(own, at) for at, own in enumerate(parts)])[group]
        batches = [(own := np.flatnonzero(like == at), 0 * own, [groups[at]]) for at in numbers.values()]
    short = np.zeros((len(deployments), len(conditions)))
    for own, number, each in batches:
        varied, step = Groups(scenario, each), max(_CELLS_AT_ONCE // len(conditions), 1)
        for part in (slice(at, at + step) for at in range(0, len(own), step)):
            found = _in_batches(
                replace(deployments[rows[own[part]]], groups=varied, group=number[part]), conditions, run
            )
            np.add.at(short, rows[own[part]], weights[group[own[part]], None] * found)
    # Rounding in the weights must not make a certain shortfall look less so.
    short[short > 1 - 1e-14] = 1.0
    return short


def _in_batches(deployments: Deployments, conditions: Conditions, run: Run) -> Floats:
    subsystem, (rows, classes) = deployments.groups.subsystem, deployments.counts.shape
    zones = len(subsystem.spread) or 1
    copies = (zones if subsystem.placement == "staggered" else 1) * (
        1 + zones * classes * bool(meaning.most_out(subsystem))
    )
    step = max(_CELLS_AT_ONCE // (copies * (len(conditions) + (len(conditions.zones) + zones) * classes // 4)), 1)
    short = np.empty((rows, len(conditions)))
    for at in range(0, rows, step):
        run.check()
        short[at : at + step] = _of_all_shards(deployments[at : at + step], conditions, run)
    return short


def weakest_of(short: Floats, shards: Ints | int) -> Floats:
    """The chance that any of so many shards falls short."""
    if np.all(shards == 1):
        return short
    with np.errstate(divide="ignore"):
        return np.asarray(-np.expm1(shards * np.log1p(-short)))


def _of_all_shards(deployments: Deployments, conditions: Conditions, run: Run) -> Floats:
    groups, (rows, copies, placed) = deployments.groups, deployments.layouts()
    group, starts = deployments.group[rows], np.flatnonzero(np.diff(rows, prepend=-1))
    units = deployments.counts.sum(axis=1)
    shards = Shards(groups, group, deployments.shards[rows], groups.need(group, units[rows]), placed, placed)
    if conditions.units_down is not None:
        return np.maximum.reduceat(_with_dependencies(shards, conditions, run), starts)
    turns = (np.arange(len(rows)) - starts[rows]) * units[rows]
    short = _with_cases(shards, turns % placed.shape[1], conditions, run)
    if len(rows) == len(deployments):
        short = weakest_of(short, np.minimum(copies, groups.subsystem.fan_out or copies)[:, None])
    elif groups.subsystem.fan_out:
        own = map(slice, starts, [*starts[1:], len(rows)])
        short = np.array([_of_a_draw(short[each], copies[each], groups.subsystem.fan_out) for each in own])
    else:
        with np.errstate(divide="ignore"):
            short = -np.expm1(np.add.reduceat(copies[:, None] * np.log1p(-short), starts))
    for part in meaning.dependencies(groups.subsystem):
        if part.more_needed is None:
            short = short + float(unit_failure(part.reliability, groups.scenario.mission)) * (1 - short)
    failure = groups.failure[deployments.group]
    if ((deployments.counts * failure).sum(axis=1) * deployments.shards > 1).any() and failure.max() < 1:
        all_working = replace(conditions, units_down=np.zeros(len(conditions.zones), np.int64))
        short[(short >= 1) & (_of_all_shards(deployments, all_working, run) == 0)] = _NEARLY_CERTAIN
    return short


def _of_a_draw(short: Floats, copies: Ints, drawn: int) -> Floats:
    """The chance that any falls short of so many shards, drawn from layouts with these chances and numbers."""
    from scipy.stats import hypergeom

    drawn, seen = min(drawn, int(copies.sum())), 0
    among = np.zeros((1, short.shape[1]))  # By how many are drawn from the layouts so far.
    for own, count in zip(short, copies.tolist(), strict=True):
        before, among = among, np.zeros((min(seen + count, drawn) + 1, len(own)))
        for total in range(len(among)):
            new = np.arange(max(total - seen, 0), min(total, count) + 1)
            rest, added = before[total - new], 1 - (1 - own) ** new[:, None]
            with np.errstate(divide="ignore", invalid="ignore"):
                added = np.where(own < 0.5, -np.expm1(new[:, None] * np.log1p(-own)), added)
            among[total] = hypergeom.pmf(new, seen + count, count, total) @ (rest + added * (1 - rest))
        seen += count
    return np.asarray(np.minimum(among[-1], 1))


def _with_cases(shards: Shards, first_zone: Ints, conditions: Conditions, run: Run) -> Floats:
    """Each case has some units out for its share of the time."""
    short, subsystem = _with_dependencies(shards, conditions, run), shards.groups.subsystem
    if not meaning.most_out(subsystem):
        return short
    rounds = []
    for row, (placed, start) in enumerate(zip(shards.placed.tolist(), first_zone.tolist(), strict=True)):
        run.check()
        rounds += [(row, *case) for case in meaning.cases(subsystem, tuple(map(tuple, placed)), start)]
    if rounds:
        rows, shares, out = (np.array(column) for column in zip(*rounds, strict=True))
        depleted = _with_dependencies(replace(shards[rows], present=shards.placed[rows] - out), conditions, run)
        np.add.at(short, rows, shares.astype(float)[:, None] * (depleted - short[rows]))
    return np.minimum(short, 1)


def _with_dependencies(shards: Shards, conditions: Conditions, run: Run, first: int = 0) -> Floats:
    """While a part that the shard depends on is down, more of its units are needed."""
    groups = shards.groups
    parts = meaning.dependencies(groups.subsystem)
    if first == len(parts):
        return _with_common_cause(shards, conditions, run)
    short, part = _with_dependencies(shards, conditions, run, first + 1), parts[first]
    if part.more_needed is None:
        return short
    without = _with_dependencies(replace(shards, need=shards.need + part.more_needed), conditions, run, first + 1)
    if conditions.units_down is None:
        each = (meaning.dependencies(own.subsystem)[first].reliability for own in groups.each)
        failure = np.array([float(unit_failure(own, groups.scenario.mission)) for own in each])
        short = short + failure[shards.group, None] * (without - short)
    return (
        short if part.zone is None else np.where(conditions.zones.up([part.zone])[conditions.state, 0], short, without)
    )


def _with_common_cause(shards: Shards, conditions: Conditions, run: Run) -> Floats:
    """With the chance of its correlation, a shard is up or down as one unit of its least available class."""
    if conditions.units_down is not None:
        return faultless.shortfall(shards, conditions, run)
    groups: Groups = shards.groups
    short = group_model(groups.scenario, groups.subsystem, shards.placed.shape[2]).shortfall(shards, conditions, run)
    failure, is_used = groups.failure[shards.group], shards.placed.any(axis=1)
    together, apart = (share[shards.group, None] for share in groups.correlation)
    if together.any():
        worst, is_hopeless = (
            (failure * is_used).max(axis=1, keepdims=True),
            faultless.shortfall(shards, conditions, run),
        )
        short = np.where(is_hopeless, 1.0, apart * short + together * worst)
    can_fail = ((failure > 0) | ~is_used).all(axis=1, keepdims=True)
    return np.clip(short, float(LEAST_CHANCE) * can_fail, 1)
