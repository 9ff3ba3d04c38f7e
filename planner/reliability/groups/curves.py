"""A group's chance of failure at many times at once, starting with all units new."""

import math

import numpy as np
from numpy.typing import NDArray

from planner.reliability.groups.chain import chances_at
from planner.reliability.groups.digits import QUICK, arithmetic
from planner.reliability.groups.group import Group, NoExactMethodError
from planner.reliability.groups.mission import absorbing_rates, needs_renewals, those_that_start
from planner.reliability.groups.steady import likely_rates, lost_to_take_overs
from planner.reliability.lifetimes import is_memoryless

Floats = NDArray[np.float64]

MOST_STATES = 400
_EARLIEST, _LATEST = 1e-60, 1e100
"""In lives. The work on a chain grows with the logarithm of this range."""


def outage_by(group: Group, hours: Floats) -> Floats:
    """1 − R(t)."""
    if group.start_failure:
        with arithmetic(QUICK):
            too_few, started = those_that_start(group)
        return np.asarray(float(too_few) + sum(float(chance) * outage_by(own, hours) for chance, own in started))
    hazard, age = group.lifetime.cumulative_hazard, 0.0 if is_memoryless(group.life) else float(group.age)
    exposure = np.clip([hazard(age + time) - hazard(age) for time in hours.tolist()], 0, _LATEST)
    if not group.spares or group.disruption == 1:
        return np.asarray(-np.expm1(-group.serving * exposure))
    if needs_renewals(group):
        from planner.reliability.groups.renewals import cold_failures

        return cold_failures(group, hours)
    if not (is_memoryless(group.life) or (group.mttr is None and group.standby == 1)):
        raise NoExactMethodError("spares that are warm or repaired need a constant failure rate")
    disrupted = -np.expm1(-float(group.serving * group.disruption) * exposure)
    with arithmetic(QUICK):
        births, deaths = ([*map(float, rates)] for rates in absorbing_rates(group, group.mttf))
    return np.asarray(disrupted + (1 - disrupted) * _chances(births, deaths, np.maximum(exposure, _EARLIEST))[:, -1])


def down_at(group: Group, alive: int, needed: int, hours: Floats) -> Floats:
    """1 − A(t), where `needed` must work among `alive` of the units. With take-overs, all of them must be alive."""
    chances = _chances(*likely_rates(group), hours)
    down = chances @ [_too_few(group.units, alive, needed, failed) for failed in range(chances.shape[1])]
    # Only the take-overs since the start can still be under way.
    repair, failed_switch = float(group.mttr or 0), float(group.switch_failure)
    lasting = (1 - failed_switch) * np.minimum(hours, float(group.failover_time))
    lasting += failed_switch * repair * -np.expm1(-hours / repair)
    taking_over = chances[:, : group.spares].sum(axis=1) * lasting * float(group.leading / group.mttf)
    exhausted = chances[:, group.spares + 1 :].sum(axis=1)
    return np.asarray(np.minimum(down + np.vectorize(lost_to_take_overs)(exhausted, taking_over), 1))


def _too_few(units: int, alive: int, needed: int, failed: int) -> float:
    """The chance that so many failed units, picked at random, leave too few alive ones working."""
    fatal = range(max(alive - needed + 1, failed - units + alive), min(failed, alive) + 1)
    ways = sum(math.comb(alive, hit) * math.comb(units - alive, failed - hit) for hit in fatal)
    return ways / math.comb(units, failed)


def _chances(births: list[float], deaths: list[float], times: Floats) -> Floats:
    if len(births) > MOST_STATES:
        raise NoExactMethodError(f"a curve follows at most {MOST_STATES} failed units in one shard")
    return chances_at(births, deaths, times.tolist())
