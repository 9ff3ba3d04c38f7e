"""The failure of one shard, where time matters. This is all that the evaluator and the optimiser know of time."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from planner.features import meaning
from planner.reliability.binomial import too_few_work
from planner.reliability.groups import steady
from planner.reliability.groups.digits import PRECISE, arithmetic, as_decimal, as_fraction
from planner.reliability.groups.group import Group, NoExactMethodError
from planner.reliability.groups.mission import any_failure, mission_failure
from planner.reliability.groups.steady import Floats
from planner.reliability.lifetimes import Exponential, is_memoryless
from planner.rules.exactness import has_take_overs, refusal
from planner.rules.pooling import units_at_peak
from planner.rules.take_overs import take_over_hours, take_over_rate
from planner.scenario.types import ONE, ZERO, Reliability, Scenario, Subsystem, Unit
from planner.scenario.variants import Understated, window_of

_MOST_UNITS_FOLLOWED = 200
"""Up to here, waiting spares are followed through a zone's outage. Beyond, they are taken to have served all along."""


def unit_failure(reliability: Reliability, mission: Fraction | None) -> Fraction:
    """The chance that one unit, zone or region alone is down or, under a mission, fails during it."""
    if mission is None:
        return reliability.unavailability
    failure = _failure_within(reliability, mission) if reliability.probability is None else reliability.probability
    return failure + reliability.start_failure * (1 - failure) if reliability.start_failure else failure


@lru_cache(maxsize=1 << 16)
def _failure_within(reliability: Reliability, mission: Fraction) -> Fraction:
    life = reliability.life or Exponential(reliability.mttf or ZERO)
    return as_fraction(any_failure(life, mission, ONE, PRECISE, reliability.age))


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
        leader=subsystem.leader,
        age=ZERO if mission is None else reliability.age,
        start_failure=reliability.start_failure,
    )


def group_failures(
    scenario: Scenario,
    subsystem: Subsystem,
    unit: Unit,
    placed: Sequence[int],
    standing: Sequence[int],
    needed: ArrayLike,
) -> Floats:
    """For each of `needed`, the chance that fewer units work or that a take-over is under way, without correlation.

    The shard has `placed` units of one class in each zone of its spread, or one such figure outside every zone. Of
    those, `standing` are in zones that are up and are not out for work. Under a mission it is the chance of an outage.
    """
    needed = np.asarray(needed)
    short, possible = np.ones(len(needed)), needed <= sum(standing)
    if unit.reliability.probability in (0, 1):
        return np.where(possible, float(unit.reliability.probability or 0), short)
    if scenario.mission is not None:
        for at in np.flatnonzero(possible):
            group = _in_mission(scenario, subsystem, unit, sum(placed), sum(standing), int(needed[at]))
            with refusing(subsystem):
                short[at] = mission_failure(group, scenario.mission)
        return short
    # Where only repairs tie the units together, it makes no difference how many serve.
    has_roles = has_take_overs(subsystem)
    serving = np.maximum(needed, units_at_peak(scenario, subsystem, unit)) if has_roles else np.ones_like(needed)
    for count in set(serving[possible].tolist()):
        own = possible & (serving == count)
        shard = RepairedShard(scenario, subsystem, unit, placed, standing, count)
        too_few = shard.too_few(needed[own])
        short[own] = np.minimum(too_few + shard.taking_over() * shard.exposed(too_few), 1)
    return short


def precise_group_failure(
    scenario: Scenario, subsystem: Subsystem, unit: Unit, placed: Sequence[int], standing: Sequence[int], needed: int
) -> Fraction:
    """The same, exactly or to 50 digits. What is only an approximation keeps the digits of a float."""
    n, alive = sum(placed), sum(standing)
    if needed <= alive and unit.reliability.probability not in (0, 1):
        if scenario.mission is not None:
            group = _in_mission(scenario, subsystem, unit, n, alive, needed)
            with refusing(subsystem):
                return as_fraction(mission_failure(group, scenario.mission, PRECISE))
        if (alive == n or subsystem.standby == 1) and not window_of(unit.reliability):
            serving = max(needed, units_at_peak(scenario, subsystem, unit))
            shard = RepairedShard(scenario, subsystem, unit, placed, standing, serving)
            too_few = steady.precise_too_few(shard.group, alive, needed)
            return min(too_few + Fraction(shard.taking_over() * float(shard.exposed(float(too_few)))), ONE)
    return Fraction(group_failures(scenario, subsystem, unit, placed, standing, [needed])[0])


def _in_mission(scenario: Scenario, subsystem: Subsystem, unit: Unit, n: int, alive: int, k: int) -> Group:
    if alive < n:
        raise refusal(subsystem, "spares that wait, take over or are repaired in a mission, across zones that can fail")
    return as_group(subsystem, unit.reliability, scenario.mission, n, k)


class RepairedShard:
    """One shard in the long run, in one state of its zones. `serving` units serve where so many work."""

    def __init__(
        self,
        scenario: Scenario,
        subsystem: Subsystem,
        unit: Unit,
        placed: Sequence[int],
        standing: Sequence[int],
        serving: int,
    ) -> None:
        self._scenario, self._subsystem, self._unit = scenario, subsystem, unit
        self._placed, self._standing, self._serving, self._alive = placed, standing, serving, sum(standing)
        self.group = as_group(subsystem, unit.reliability, None, sum(placed), min(serving, sum(placed)))
        self._load = float(steady.repair_load(self.group))
        self._is_independent = subsystem.standby == 1 and subsystem.repair_crews is None
        varies = subsystem.leader and scenario.demand and len(scenario.demand.levels) > 1
        is_busy = varies and units_at_peak(scenario, subsystem, unit) > subsystem.needed(sum(placed))
        self.going_on = subsystem.least_working(sum(placed)) if is_busy else serving
        """A take-over needs so many units to be left. Off the peak, a new leader is elected even with no spare."""

    def too_few(self, needed: NDArray[np.int64]) -> Floats:
        """The chance that fewer of the standing units work."""
        reliability = self._unit.reliability
        if self._is_independent:
            return too_few_work(needed, self._alive - needed, float(reliability.unavailability))
        short, window = self._too_few_now(needed), float(window_of(reliability))
        if not window or isinstance(self._subsystem, Understated):
            return short
        # A window adds or takes away at most its own length for each outage that begins.
        change = window * np.maximum(self._too_few_now(needed + 1) - short, 0) * needed / float(self.group.mttf)
        if window < 0 and self._alive == self.group.units and is_memoryless(reliability.repair):
            # A birth-death chain's outages are a mixture of exponentials, which outlast one of the same mean.
            return np.asarray(short * np.exp(np.divide(change, short, out=np.zeros(len(short)), where=short > 0)))
        return np.asarray(np.clip(short + change, 0, 1))

    def take_over_rate(self) -> float:
        """In an hour."""
        need = self._subsystem.least_working(self.group.units)
        shard = (self._scenario, self._subsystem, self._unit, self._standing)
        return take_over_rate(*shard, self.going_on, self._enough, need)

    def taking_over(self) -> float:
        """The share of time that is lost to take-overs."""
        hours = take_over_hours(self._subsystem, self._unit)
        if not hours or self._alive <= self.going_on:
            return 0.0
        return steady.lost_to_take_overs(1 - self._enough(self._alive, self.going_on), hours * self.take_over_rate())

    def exposed(self, too_few: Floats | float) -> Floats | float:
        """The part of that which is not lost anyway, at a level for which too few work with this chance."""
        if self.going_on == self._serving:
            return 1.0
        return (1 - too_few) / (self._enough(self._alive, self.going_on) or 1)

    def _enough(self, units: int, needed: int) -> float:
        """The chance that so many work among some of the standing units."""
        if needed > units:
            return 0.0
        if self._is_independent:
            return _enough_independent(units, needed, self._load)
        group = self._settled() if self.group.crews is None else self.group
        return 1 - float(steady.too_few(group, units, [needed])[0])

    def _settled(self) -> Group:
        """The standing units, as though the others had never been there."""
        return replace(self.group, units=self._alive, serving=min(self._serving, self._alive))

    def _too_few_now(self, needed: NDArray[np.int64]) -> Floats:
        """Hot units fail alike, so the failed ones are a random subset. Waiting spares in zones get bounds."""
        group, alive = self.group, self._alive
        if alive == group.units or group.standby == 1:
            return steady.too_few(group, alive, needed)
        outage = self._outage_of_a_like_zone()
        if isinstance(self._subsystem, Understated):
            if outage:
                return steady.too_few(group, alive, needed)
            load = float(group.standby) * self._load
            waiting = too_few_work(needed, alive - needed, load / (1 + load))
            return np.maximum(waiting, steady.too_few(group, group.units, needed))
        if group.crews is not None:
            all_among_them = steady.too_few(group, group.units, needed + group.units - alive)
            return np.minimum(all_among_them, steady.too_few(replace(group, standby=ONE), alive, needed))
        if outage and group.mttr and alive <= _MOST_UNITS_FOLLOWED and is_memoryless(self._unit.reliability.repair):
            return steady.too_few_since(group, alive, needed, outage)
        return steady.too_few(self._settled(), alive, needed)

    def _outage_of_a_like_zone(self) -> Fraction | None:
        """Its mean length, where one is down of zones that are alike, hold as many units each and share a region."""
        places = zip(self._subsystem.spread, self._placed, self._standing, strict=False)
        held = {zone: (units, ready) for zone, units, ready in places if units}
        most = max(self._placed)
        if sorted(held.values()) != [(most, 0)] + [(most, most)] * (len(held) - 1):
            return None
        (rates, _), *unlike = {(self._scenario.zones[at].reliability, self._scenario.zones[at].region) for at in held}
        closes = any(meaning.closed_share(self._scenario, zone) for zone in held)
        return rates.mttr if is_memoryless(rates.repair) and not (unlike or closes) else None


@lru_cache(maxsize=1 << 16)
def _enough_independent(units: int, needed: int, load: float) -> float:
    return 1 - float(too_few_work(needed, units - needed, load / (1 + load)))


@contextmanager
def refusing(subsystem: Subsystem) -> Iterator[None]:
    """Report a group that is beyond the methods as a refusal that names the subsystem."""
    try:
        yield
    except NoExactMethodError as error:
        raise refusal(subsystem, str(error)) from error
