"""Units of one class that fail independently: the binomial tail."""

import math
from fractions import Fraction
from functools import lru_cache

import numpy as np

from planner.arrays import Bools, Floats, distinct_rows
from planner.model.conditions import Conditions
from planner.model.deployments import NEVER, Shards
from planner.model.groups.larger import Larger
from planner.reliability.binomial import too_few_work
from planner.run import Run
from planner.scenario.types import QUORUM_SHARES

_ROUNDING = 1e-11


def shortfall(shards: Shards, conditions: Conditions, _run: Run) -> Floats:
    standing, failure = shards.standing(conditions)[:, :, 0], shards.groups.failure[shards.group]
    states, levels = standing.shape[1], len(conditions.thresholds)
    if states > 1 and levels > 1:
        # Zones leave many rows with the same number of units standing, and those share one row of chances.
        rows = np.repeat(np.arange(len(standing)), states)
        first, kind = distinct_rows(
            np.column_stack([shards.group[rows], shards.shards[rows], shards.need[rows], standing.ravel()])
        )
        if len(first) * levels < len(standing) * len(conditions):
            needed = shards[rows[first]].needed(conditions)
            short = too_few_work(needed, standing.ravel()[first, None] - needed, failure[rows[first]])
            return short[kind.reshape(standing.shape)[:, conditions.state], conditions.level]
    needed = shards.needed(conditions)[:, conditions.level]
    return too_few_work(needed, standing[:, conditions.state] - needed, failure)


def tail_bound(larger: Larger, up: Bools, _conditions: Conditions) -> Floats:
    """[pattern, 1]. Spares take a fixed need as near to certainty as is wanted, but not so a quorum."""
    if isinstance(larger.subsystem.need, int):
        return np.zeros((len(up), 1))
    return np.array([[_quorum_bound(larger, own, float(min(larger.failures))) * (1 - _ROUNDING)] for own in up])


def _quorum_bound(larger: Larger, up: Bools, failure: float) -> float:
    margin = larger.best_margin(up)
    if margin < 0:
        return 1.0
    if margin < NEVER:
        # At best `margin` units may fail, out of a number that only grows.
        return float(too_few_work(larger.needed(larger.fewest), margin, failure))
    # Where a unit is as likely down as up, a majority that is down is as likely as one that is up.
    by_symmetry = 0.5 if failure >= 0.5 and not larger.has_outside_votes else 0.0
    quorum = QUORUM_SHARES[str(larger.subsystem.need)]
    return max(_chernoff_bound(quorum, int(up.sum()), len(up), larger.fewest, failure), by_symmetry)


@lru_cache(maxsize=1024)
def _chernoff_bound(quorum: Fraction, zones_up: int, zones: int, fewest: int, failure: float) -> float:
    """Where too few units work on average, the chance of a quorum falls with n: P ≤ E[exp(t·(working − need))]."""
    alive = zones_up / zones
    needed = quorum / alive
    if 1 - failure >= needed - _ROUNDING:
        return 0.0
    if failure == 1:
        return 1.0
    growth = needed * failure / ((1 - failure) * (1 - needed))
    most_alive = alive * fewest + zones_up * (1 - alive)
    exponent = most_alive * math.log(failure + (1 - failure) * growth) - quorum * fewest * math.log(growth)
    return max(-math.expm1(min(exponent, 0.0)) - _ROUNDING, 0.0)
