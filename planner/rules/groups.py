"""The failure of one shard, where time matters. This is all that the evaluator and the optimiser know of time."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from typing import Literal, overload

from planner.reliability.groups import floors, steady
from planner.reliability.groups.digits import PRECISE, arithmetic, as_decimal, as_fraction
from planner.reliability.groups.group import Group
from planner.reliability.groups.mission import NoExactMethodError, any_failure, mission_failure
from planner.reliability.lifetimes import Exponential
from planner.rules.exactness import approximations, has_take_overs, is_timed, refusal, refuse_inexact
from planner.scenario.types import ONE, QUORUM_SHARES, ZERO, Reliability, Scenario, Subsystem, Unit

__all__ = ["approximations", "group_failure", "group_floor", "is_timed", "refuse_inexact", "refusing", "unit_failure"]

_ROUNDED_DOWN = 1 - 1e-12
"""Covers the rounding in a floor and in the figures that it bounds."""


def unit_failure(reliability: Reliability, mission: Fraction | None) -> Fraction:
    """The chance that one unit, zone or region alone is down or, under a mission, fails during it."""
    if reliability.probability is not None:
        return reliability.probability
    return reliability.unavailability if mission is None else _failure_within(reliability, mission)


@lru_cache(maxsize=1 << 16)
def _failure_within(reliability: Reliability, mission: Fraction) -> Fraction:
    life = reliability.life or Exponential(reliability.mttf or ZERO)
    return as_fraction(any_failure(life, mission, ONE, PRECISE))


def as_group(subsystem: Subsystem, reliability: Reliability, mission: Fraction | None, n: int, k: int) -> Group:
    """One shard as the models see it. Under a mission, a plain probability above 0 and below 1 becomes a rate."""
    mttf = reliability.mttf
    if mttf is None:
        if mission is None or reliability.probability is None:
            raise refusal(subsystem, "crews, standby and take-overs need `mttf` and `mttr`")
        with arithmetic(2 * PRECISE):
            mttf = mission / Fraction(-as_decimal(1 - reliability.probability).ln())
    return Group(
        units=n,
        serving=k,
        mttf=mttf,
        mttr=reliability.mttr,
        life=reliability.life,
        standby=subsystem.standby,
        crews=subsystem.repair_crews,
        switch_failure=subsystem.switch_failure,
        failover_time=subsystem.failover_time,
    )


@overload
def group_failure(
    scenario: Scenario, subsystem: Subsystem, unit: Unit, n: int, alive: int, k: int, *, precise: Literal[False] = False
) -> float: ...
@overload
def group_failure(
    scenario: Scenario, subsystem: Subsystem, unit: Unit, n: int, alive: int, k: int, *, precise: Literal[True]
) -> Fraction: ...
@overload
def group_failure(
    scenario: Scenario, subsystem: Subsystem, unit: Unit, n: int, alive: int, k: int, *, precise: bool
) -> float | Fraction: ...
def group_failure(
    scenario: Scenario, subsystem: Subsystem, unit: Unit, n: int, alive: int, k: int, *, precise: bool = False
) -> float | Fraction:
    """The chance that a shard is down, or has an outage in the mission, leaving out correlation.

    It has n units of one class, of which `alive` are in zones that are up and k must work.
    """
    certain = ONE if k > alive else unit.reliability.probability
    if certain is not None and certain in (0, 1):
        return certain if precise else float(certain)
    if alive < n and (scenario.mission is not None or has_take_overs(subsystem)):
        raise refusal(subsystem, "spares that wait, take over or are repaired in a mission, across zones that can fail")
    if scenario.mission is None and not precise and not has_take_overs(subsystem):
        return _fewer_working(unit.reliability, subsystem.repair_crews, n, alive)[k]
    group = as_group(subsystem, unit.reliability, scenario.mission, n, k)
    if scenario.mission is not None:
        with refusing(subsystem):
            if precise:
                return as_fraction(mission_failure(group, scenario.mission, PRECISE))
            return float(mission_failure(group, scenario.mission))
    return steady.precise_unavailability(group, alive) if precise else steady.unavailability(group)


@lru_cache(maxsize=256)
def _fewer_working(reliability: Reliability, crews: int | None, n: int, alive: int) -> list[float]:
    """Hot units fail alike whatever k is, so one table answers every level of demand."""
    return steady.fewer_working(as_group(Subsystem("", (), repair_crews=crews), reliability, None, n, 1), alive)


def group_floor(scenario: Scenario, subsystem: Subsystem, unit: Unit, n: int, k: int, share_alive: Fraction) -> float:
    """A proven lower bound on `group_failure` for n units or more, of which k or more, and `need`, must work.

    `share_alive` is the share of the subsystem's zones that are up.
    """
    if not share_alive or unit.reliability.probability == 1:
        return 1.0
    if unit.reliability.probability == 0:
        return 0.0
    k = max(k, subsystem.needed(n))
    group = as_group(subsystem, unit.reliability, scenario.mission, max(n, k), k)
    quorum = QUORUM_SHARES.get(str(subsystem.need))
    if scenario.mission is not None:
        with refusing(subsystem):
            bounds = [floors.mission_floor(group, scenario.mission)]
        if quorum:
            bounds.append(floors.mission_quorum_floor(group, scenario.mission, 1 / quorum - 1))
    elif share_alive == 1:
        bounds = [floors.steady_floor(group), floors.steady_quorum_floor(group) if quorum else 0.0]
    else:
        # Dealing in turn gives each live zone less than one unit above its even share.
        most_alive = share_alive * (group.units + len(subsystem.spread) * (1 - share_alive))
        bounds = [floors.thinned_crew_floor(group, most_alive) if group.standby == 1 else 0.0]
        if quorum and share_alive <= quorum:
            spares = math.ceil(most_alive - quorum * group.units) - 1
            unqueued = replace(group, units=k + spares, crews=None)
            bounds.append(steady.occupancy(unqueued).down if spares >= 0 else 1.0)
    return max(bounds) * _ROUNDED_DOWN


@contextmanager
def refusing(subsystem: Subsystem) -> Iterator[None]:
    """Report a group that is beyond the methods as a refusal that names the subsystem."""
    try:
        yield
    except NoExactMethodError as error:
        raise refusal(subsystem, str(error)) from error
