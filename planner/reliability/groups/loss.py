"""The loss of data from a group of hot units, where the rebuild after the last spare is gone can fail to read."""

import math
from functools import lru_cache

import numpy as np

from planner.reliability.groups.group import Group, NoExactMethodError
from planner.reliability.groups.mission import MOST_REPAIRED_SPARES
from planner.reliability.groups.steady import Floats

_TERMS = 14
"""Of the series for one step, in which a jump has a chance of at most a quarter."""
_LOG_UNDERFLOW = -750.0


@lru_cache(maxsize=1 << 14)
def loss_within(group: Group, unreadable: float, hours: float) -> float:
    """Starting with all units working. The failure that takes the last spare loses data with chance `unreadable`.

    As in `chances_at`, nothing is subtracted, so that a tiny chance keeps its digits.
    """
    if not group.spares or group.mttr == 0:
        return -math.expm1(-hours * _rate_without_a_chain(group, unreadable))
    births, deaths = _rates(group)
    if group.mttr and np.log(births[:-1] / deaths).sum() + math.log(hours * deaths[-1] + 1) < _LOG_UNDERFLOW:
        return 0.0
    if group.spares > MOST_REPAIRED_SPARES:
        raise NoExactMethodError(f"durability is computed for at most {MOST_REPAIRED_SPARES} spares")
    moves = np.diag(births, 1) + np.diag(np.append(deaths, 0), -1)
    moves[-3, -2:] = births[-2] * (1 - unreadable), births[-2] * unreadable
    leaving = moves.sum(axis=1)
    halvings = math.ceil(math.log2(max(leaving.max() * hours, len(moves)))) + 2
    step = (moves + np.diag(leaving.max() - leaving)) * math.ldexp(hours, -halvings)
    matrix = term = np.identity(len(moves))
    for order in range(1, _TERMS):
        term = term @ step / order
        matrix = matrix + term
    for _ in range(halvings):
        matrix /= matrix.sum(axis=1, keepdims=True)
        matrix = matrix @ matrix
    return min(float(matrix[0, -1]), 1.0)


def mean_time_to_unreadable_loss(group: Group, unreadable: float) -> float:
    """The mean time to such a loss, from the mean time that each state takes to be passed for the first time."""
    if not group.spares or group.mttr == 0:
        rate = _rate_without_a_chain(group, unreadable)
        return 1 / rate if rate else math.inf
    births, deaths = (rates.tolist() for rates in _rates(group))
    passages = [1 / births[0]]
    for birth, death in zip(births[1:-1], deaths[:-1], strict=True):
        passages.append((1 + death * passages[-1]) / birth)
    # Each try at the last spare ends in a loss, at once or by one more failure, or in a repair and another try.
    leaving = births[-1] + deaths[-1]
    fatal = unreadable + (1 - unreadable) * births[-1] / leaving
    return float(sum(passages[:-1]) + (passages[-1] + (1 - unreadable) / leaving) / fatal)


def _rates(group: Group) -> tuple[Floats, Floats]:
    """To one more failed unit, up to the loss; and back, from each state that is not yet a loss."""
    failed = np.arange(group.spares + 1)
    at_risk = group.serving + float(group.standby) * (group.spares - failed)
    repairs = np.minimum(failed[1:], group.crews or group.units) * (1 / float(group.mttr) if group.mttr else 0.0)
    return at_risk / float(group.mttf), repairs


def _rate_without_a_chain(group: Group, unreadable: float) -> float:
    """With no spare, or with repairs that take no time."""
    fatal = 1.0 if not group.spares else unreadable if group.spares == 1 else 0.0
    return (group.serving + float(group.standby) * group.spares) * fatal / float(group.mttf)
