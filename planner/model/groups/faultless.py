"""Units that fail only with their zones, or by an adversary's choice: what policies ask about."""

import math
from fractions import Fraction

import numpy as np

from planner.arrays import Amounts, Floats, Ints
from planner.model.conditions import Conditions
from planner.model.deployments import Groups, Shards
from planner.rules.pooling import follows_demand
from planner.run import Run
from planner.scenario.types import PLAIN


def shortfall(shards: Shards, conditions: Conditions, _run: Run) -> Floats:
    """1 where a shard falls short, and otherwise 0."""
    standing, state, level = shards.standing(conditions), conditions.state, conditions.level
    down = np.zeros(len(conditions.zones), np.int64) if conditions.units_down is None else conditions.units_down
    if standing.shape[2] == 1:
        return np.asarray((standing[:, :, 0] - down)[:, state] < shards.needed(conditions)[:, level], float)
    sizes, required = in_whole_numbers(shards.groups, conditions)
    need, each = shards.need[:, None], -(-required[:, None] // shards.shards[:, None])
    if shards.groups.subsystem.pooling != "sum":
        carriers = need[:, :, None] if shards.groups.subsystem.pooling == "needed" else 1
        is_large = (sizes[:, None, None] * carriers >= each[..., None]).all(axis=0)
        return np.asarray(np.einsum("rsc,rlc->rsl", standing, is_large)[:, state, level] - down[state] < need, float)
    short = (standing.sum(axis=2) - down < need)[:, state]
    for size, amount in zip(sizes, each, strict=True):
        short |= (_without_largest(standing, size, down) @ size)[:, state] < amount[:, level]
    return np.asarray(short, float)


def in_whole_numbers(groups: Groups, conditions: Conditions) -> tuple[Amounts, Amounts]:
    """For a mix: its capacities as [dimension, class], and what all shards together must hold as [dimension, level]."""
    ((subsystem, units),) = groups.each
    if follows_demand(groups.scenario, subsystem):
        demands = {PLAIN: [threshold * subsystem.load for threshold in conditions.thresholds]}
    else:
        demands = {name: [amount] * len(conditions.thresholds) for name, amount in subsystem.demand.items()}
    sizes, required = [], []
    for name, amounts in demands.items():
        capacities = [unit.capacity[name] for unit in units]
        step = Fraction(
            math.gcd(*(each.numerator for each in capacities)) or 1,
            math.lcm(*(each.denominator for each in capacities)),
        )
        sizes.append([int(each / step) for each in capacities])
        required.append([math.ceil(amount / step / conditions.utilisation) for amount in amounts])
    kind = np.int64 if max(map(max, sizes + required), default=0) < 2**36 else object
    return np.array(sizes, kind).reshape(-1, len(units)), np.array(required, kind).reshape(
        -1, len(conditions.thresholds)
    )


def _without_largest(standing: Ints, size: Amounts, down: Ints) -> Ints:
    if not down.any():
        return standing
    order = np.argsort(-size, kind="stable")
    left = np.clip(np.cumsum(standing[..., order], axis=2) - down[:, None], 0, standing[..., order])
    return np.asarray(left[..., np.argsort(order)])
