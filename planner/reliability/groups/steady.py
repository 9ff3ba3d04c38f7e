"""The long-run behaviour of a repaired group, from the birth-death chain on its number of failed units."""

import math
from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple, TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from planner.reliability.groups.digits import PRECISE, arithmetic, as_decimal, as_fraction
from planner.reliability.groups.group import Group

Real = TypeVar("Real", Decimal, Fraction)
Floats: TypeAlias = NDArray[np.float64]

_MOST_EXACT_UNITS = 200
"""Above this, exact fractions grow too long to be quick."""
_NEGLIGIBLE = 1e-24
_MOST_CELLS = 1 << 20


class Occupancy(NamedTuple):
    """The shares of time that a group spends with a spare at hand, with just enough units, and with too few."""

    covered: float
    exposed: float
    down: float
    at_risk: float
    """The mean number of units that can fail, a warm spare counting as its share."""


def repair_load(group: Group) -> Fraction:
    """MTTR / MTTF."""
    if group.mttr is None:
        raise ValueError("A group that is never repaired has no steady state")
    return group.mttr / group.mttf


def take_over_downtime(group: Group) -> Fraction:
    """What take-overs add up to while a spare is at hand, as a share of the time: their rate times their length."""
    smooth = (1 - group.switch_failure) * group.failover_time / group.mttf
    return group.leading * (smooth + group.switch_failure * repair_load(group))


def lost_to_take_overs(down: float, added_up: float) -> float:
    """The share of all time that take-overs cost. They overlap at random in the time that the group is not `down`."""
    return (1 - down) * -math.expm1(-added_up / (1 - down)) if down < 1 else 0.0


def unavailability(group: Group) -> float:
    """The share of time that the group is down or taking over."""
    shares = occupancy(group)
    return min(1.0, shares.down + lost_to_take_overs(shares.down, shares.covered * take_over_downtime(group)))


@lru_cache(maxsize=1 << 14)
def occupancy(group: Group) -> Occupancy:
    """Where the group spends its time."""
    chances, spares = failed_chances(group), group.spares
    at_risk = _at_risk(group, np.arange(len(chances))) @ chances
    parts = (chances[:spares].sum(), chances[spares : spares + 1].sum(), chances[spares + 1 :].sum())
    return Occupancy(min(float(parts[0]), 1.0), float(parts[1]), min(float(parts[2]), 1.0), float(at_risk))


@lru_cache(maxsize=64)
def failed_chances(group: Group) -> Floats:
    """The chance of 0, 1, 2, … failed units, up to the last that a float can tell from zero.

    Each is the one before it times a ratio that only falls. Built outward from the mode, nothing overflows.
    """
    failed = np.arange(group.units)
    ratios = float(repair_load(group)) * _at_risk(group, failed) / _under_repair(group, failed + 1)
    mode = int(np.count_nonzero(ratios > 1))
    weights = np.concatenate([np.cumprod(1 / ratios[:mode][::-1])[::-1], [1.0], np.cumprod(ratios[mode:])])
    return np.asarray(weights[: np.flatnonzero(weights > 1e-320)[-1] + 1] / weights.sum())


def likely_rates(group: Group) -> tuple[list[float], list[float]]:
    """Per hour, the rates to one more failed unit and back, over the states that the group is ever likely to reach."""
    chances = failed_chances(group)
    likely = np.flatnonzero(chances > chances[group.spares + 1 :].sum() * _NEGLIGIBLE)
    births, deaths = _rates(group, min(int(likely[-1]) + 1, group.units))
    return births.tolist(), deaths.tolist()


def too_few(group: Group, alive: int, needed: ArrayLike) -> Floats:
    """The chance that fewer than `needed`, at least 1, work among `alive` of the units, picked at random."""
    tail = np.append(np.cumsum(failed_chances(group)[::-1])[::-1], 0.0)
    fatal = np.clip(alive + 1 - np.asarray(needed), 0, len(tail) - 1)
    if alive == group.units:
        short = tail[fatal]
    else:
        short = np.zeros(len(fatal))
        possible = np.flatnonzero((fatal > 0) & (fatal < len(tail) - 1))
        step = max(_MOST_CELLS // len(tail), 1)
        for rows in (possible[start : start + step] for start in range(0, len(possible), step)):
            short[rows] = _place_of(fatal[rows], alive, group.units, len(tail) - 2) @ tail[1:-1]
    return np.asarray(np.where(fatal > 0, np.minimum(short, 1), 1.0))


def too_few_since(group: Group, alive: int, needed: ArrayLike, mean_hours: Fraction) -> Floats:
    """`too_few`, where the other units were cut off an exponential time ago and the spares left have served since.

    Every failed unit must have a crew.
    """
    at_first = np.diff(too_few(group, alive, np.arange(1, alive + 2)), prepend=0.0)[::-1]
    births, deaths = _rates(replace(group, units=alive, serving=min(group.serving, alive)), alive)
    moves = float(mean_hours) * (np.diag(births, 1) + np.diag(deaths, -1))
    chances = np.linalg.solve((np.diag(1 + moves.sum(axis=1)) - moves).T, at_first)
    return np.asarray(np.clip(np.cumsum(chances[::-1]), 0, 1)[np.minimum(needed, alive + 1) - 1])


def precise_too_few(group: Group, alive: int, needed: int) -> Fraction:
    """`too_few` as an exact fraction or, for a large group, to 50 digits."""
    if group.units <= _MOST_EXACT_UNITS:
        return _too_few(group, alive, needed, Fraction)
    with arithmetic(PRECISE):
        return as_fraction(_too_few(group, alive, needed, as_decimal))


def _at_risk(group: Group, failed: NDArray[np.int64]) -> Floats:
    waiting = np.maximum(group.spares - failed, 0)
    return np.asarray(group.units - failed - waiting + float(group.standby) * waiting)


def _under_repair(group: Group, failed: NDArray[np.int64]) -> NDArray[np.int64]:
    return failed if group.crews is None else np.minimum(failed, group.crews)


def _rates(group: Group, steps: int) -> tuple[Floats, Floats]:
    failed, mttr = np.arange(steps), float(repair_load(group) * group.mttf)
    return _at_risk(group, failed) / float(group.mttf), _under_repair(group, failed + 1) / mttr


def _place_of(ranks: NDArray[np.int64], alive: int, units: int, places: int) -> Floats:
    """[rank, place]: with the units in a random order, the chance that the alive one of this rank has place 1, 2, ….

    This is the negative hypergeometric distribution, from the ratio of each place's chance to the one before.
    """
    taken = np.arange(ranks.max())
    log_first = np.cumsum(np.log((alive - taken) / (units - taken)))[ranks - 1, None]
    before, rank = np.arange(places), ranks[:, None]
    within = (before + 1 >= rank) & (before + 1 - rank <= units - alive)
    rises = within & (before >= rank)
    ratios = np.where(rises, before * (units - alive + rank - before), 1) / np.where(
        rises, (before + 1 - rank) * (units - before), 1
    )
    return np.asarray(np.exp(log_first + np.cumsum(np.log(ratios), axis=1)) * within)


def _too_few(group: Group, alive: int, needed: int, number: Callable[[Fraction], Real]) -> Real:
    load, standby = number(repair_load(group)), number(group.standby)
    zero, one = number(Fraction(0)), number(Fraction(1))
    weights = [one]
    for failed in range(group.units):
        waiting = max(group.spares - failed, 0)
        at_risk = group.units - failed - waiting + standby * waiting
        weights.append(weights[-1] * load * at_risk / group.under_repair(failed + 1))
    # As in `_place_of`: `fatal` is the chance that the unit in place `failed` is the first to leave too few alive
    # ones, and `down` that this unit comes no later.
    too_many = alive - needed + 1
    fatal, down, lost = one, zero, zero
    for taken in range(too_many):
        fatal = fatal * (alive - taken) / (group.units - taken)
    for failed in range(too_many, group.units + 1):
        down += fatal
        lost += down * weights[failed]
        if failed < group.units:
            later = group.units - failed
            fatal = fatal * (failed * (later - needed + 1)) / ((failed - too_many + 1) * later)
    return min(one, lost / sum(weights, zero))
