"""A subsystem's chance of falling short: its group model, wrapped in all that the models have in common."""

from dataclasses import replace
from typing import Protocol

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.model.conditions import Conditions
from planner.model.deployments import LEAST_CHANCE, Deployments, Groups, Shards
from planner.model.groups import faultless, independent, mixed, repaired
from planner.model.groups.larger import Larger
from planner.rules.exactness import is_timed
from planner.rules.groups import unit_failure
from planner.rules.placement import Layout
from planner.rules.planned_work import batches, out_at_once
from planner.run import Run
from planner.scenario.types import Scenario, Subsystem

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
    subsystem, (rows, classes) = deployments.groups.subsystem, deployments.counts.shape
    zones = len(subsystem.spread) or 1
    copies = (zones if subsystem.placement == "staggered" else 1) * (1 + zones * classes * bool(out_at_once(subsystem)))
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
        return np.maximum.reduceat(_with_witness(shards, conditions, run), starts)
    turns = (np.arange(len(rows)) - starts[rows]) * units[rows]
    short = _with_maintenance(shards, turns % placed.shape[1], conditions, run)
    if len(rows) == len(deployments):
        short = weakest_of(short, np.minimum(copies, groups.subsystem.fan_out or copies)[:, None])
    elif groups.subsystem.fan_out:
        own = map(slice, starts, [*starts[1:], len(rows)])
        short = np.array([_of_a_draw(short[each], copies[each], groups.subsystem.fan_out) for each in own])
    else:
        with np.errstate(divide="ignore"):
            short = -np.expm1(np.add.reduceat(copies[:, None] * np.log1p(-short), starts))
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


def _with_maintenance(shards: Shards, first_zone: Ints, conditions: Conditions, run: Run) -> Floats:
    """Each batch of a round is out for its share of the time."""
    short, subsystem = _with_witness(shards, conditions, run), shards.groups.subsystem
    if not out_at_once(subsystem):
        return short
    rounds = []
    for row, (placed, start) in enumerate(zip(shards.placed.tolist(), first_zone.tolist(), strict=True)):
        run.check()
        rounds += [(row, *batch) for batch in batches(subsystem, Layout(tuple(map(tuple, placed)), 1, start))]
    if rounds:
        rows, shares, out = (np.array(column) for column in zip(*rounds, strict=True))
        depleted = _with_witness(replace(shards[rows], present=shards.placed[rows] - out), conditions, run)
        np.add.at(short, rows, shares.astype(float)[:, None] * (depleted - short[rows]))
    return np.minimum(short, 1)


def _with_witness(shards: Shards, conditions: Conditions, run: Run) -> Floats:
    """While it is up, one unit fewer is needed."""
    short, witness = _with_common_cause(shards, conditions, run), shards.groups.subsystem.witness
    if witness is None:
        return short
    helped = _with_common_cause(replace(shards, need=np.maximum(shards.need - 1, 1)), conditions, run)
    failure = unit_failure(witness.unit.reliability, shards.groups.scenario.mission) * (conditions.units_down is None)
    helped += float(failure) * (short - helped)
    return np.where(conditions.zones.up([witness.zone])[conditions.state, 0], helped, short)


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
