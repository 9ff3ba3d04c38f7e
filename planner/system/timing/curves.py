"""A(t) and R(t) of a design that starts with all units new, and the mean time to its first outage."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from fractions import Fraction
from itertools import product
from typing import TypeAlias

import numpy as np

from planner.reliability.binomial import working_chances
from planner.reliability.groups.curves import down_at, outage_by
from planner.reliability.groups.group import NoExactMethodError
from planner.results.plan import Evaluation
from planner.rules.exactness import has_take_overs, is_timed
from planner.rules.groups import as_group
from planner.rules.pooling import units_at_peak
from planner.rules.take_overs import splitting_domains
from planner.scenario.types import Counts, Reliability, Scenario, Subsystem, Unit
from planner.system.arithmetic import Array
from planner.system.availability import System
from planner.system.service import Service
from planner.system.shard import Shard, Standing
from planner.system.timing.sweep import classes_in, sweep

Failure: TypeAlias = Callable[[Array], Array]
"""A chance of failure at each of some times, in hours."""

MOST_MIXED_STATES = 20_000

_MOST_REPAIRED_STATES = 60
_MOST_SUBSYSTEMS_WITH_A_REPAIRED_MIX = 5
_DECADES = (np.arange(-6, 10), np.arange(9, 40), np.arange(39, 100))
_NEGLIGIBLE = 1e-10
_PANELS, _NODES = 24, 8


def unavailability_at(system: System, evaluation: Evaluation) -> Failure:
    """1 − A(t), for a scenario with no mission. Lives and repairs are taken as exponential."""
    return lambda hours: _total(system, evaluation, _Down(system.scenario, hours))


def unreliability_at(system: System, evaluation: Evaluation) -> Failure:
    """1 − R(t), for a scenario whose mission has an exact method."""
    return lambda hours: _total(system, evaluation, _Failed(system.scenario, hours))


def mean_time(failure: Failure) -> float:
    """∫R(t) dt: find the powers of ten between which R falls, and integrate over ln t there."""
    start = 10.0 ** _DECADES[0][0]
    for decades in _DECADES:
        hours = 10.0**decades
        failed = failure(hours)
        if (over := hours[failed >= 1 - _NEGLIGIBLE]).size:
            break
        start = hours[failed <= _NEGLIGIBLE].max(initial=start)
    else:
        return math.inf
    end = over[0]
    start = min(max(hours[failed <= _NEGLIGIBLE].max(initial=start), end * _NEGLIGIBLE), end / 10)
    nodes, weights = np.polynomial.legendre.leggauss(_NODES)
    width = math.log(end / start) / _PANELS
    hours = start * np.exp(width * np.add.outer(np.arange(_PANELS), (nodes + 1) / 2)).ravel()
    survival = 1 - failure(hours)
    return float(start * survival[0] + (hours * survival) @ np.tile(weights, _PANELS) * width / 2)


class _OverTime(ABC):
    def __init__(self, scenario: Scenario, hours: Array) -> None:
        self.scenario, self.hours = scenario, hours

    @abstractmethod
    def of_unit(self, reliability: Reliability) -> Array: ...

    @abstractmethod
    def of_timed(self, subsystem: Subsystem, unit: Unit, n: int, alive: int, k: int) -> Array: ...

    def of_group(self, subsystem: Subsystem, unit: Unit, standing: Standing, k: int) -> Array:
        n, alive = map(sum, standing)
        if is_timed(self.scenario, subsystem) and unit.reliability.probability not in (0, 1):
            return self.of_timed(subsystem, unit, n, alive, k)
        return np.asarray(
            np.minimum(working_chances(alive, self.of_unit(unit.reliability), fewer_than=k).sum(axis=0), 1)
        )

    def of_mix(self, shard: Shard, alive: Counts) -> Service:
        """Go through every count of working units, class by class."""
        if math.prod(count + 1 for count in alive) > MOST_MIXED_STATES:
            raise NoExactMethodError(f"a curve follows at most {MOST_MIXED_STATES:,} states of a `mix`")
        joint, worst = np.ones((1, len(self.hours))), np.zeros(len(self.hours))
        for unit, count, standing in zip(shard.subsystem.hardware, shard.counts, alive, strict=True):
            if count:
                down = self.of_unit(unit.reliability)
                working = _together(working_chances(standing, down, fewer_than=standing + 1), unit.correlation, down)
                joint, worst = (joint[:, None] * working).reshape(-1, len(down)), np.maximum(worst, down)
        served = [shard.serves(working) for working in product(*(range(count + 1) for count in alive))]
        levels = tuple(sorted({level for level in served if level is not None})) or (shard.peak,)
        rank = {None: 0} | {level: index for index, level in enumerate(levels, start=1)}
        chances = np.zeros((len(rank), len(self.hours)))
        np.add.at(chances, [rank[level] for level in served], _together(joint, shard.subsystem.correlation, worst))
        return Service(levels, np.minimum(chances[:-1].cumsum(axis=0), 1))


class _Down(_OverTime):
    def of_unit(self, reliability: Reliability) -> Array:
        settled = np.full(len(self.hours), float(reliability.unavailability))
        if reliability.mttf is None or not reliability.mttr:
            return settled
        return np.asarray(settled * -np.expm1(-self.hours * float(1 / reliability.mttf + 1 / reliability.mttr)))

    def of_timed(self, subsystem: Subsystem, unit: Unit, n: int, alive: int, k: int) -> Array:
        if splitting_domains(self.scenario, subsystem) or (alive < n and has_take_overs(subsystem)):
            raise NoExactMethodError("a curve does not follow standby or take-overs across zones")
        serving = min(max(k, units_at_peak(self.scenario, subsystem, unit)), n)
        return down_at(as_group(subsystem, unit.reliability, None, n, serving), alive, k, self.hours)


class _Failed(_OverTime):
    def of_unit(self, reliability: Reliability) -> Array:
        if reliability.probability is not None and reliability.probability in (0, 1):
            return np.full(len(self.hours), float(reliability.probability))
        return outage_by(as_group(_ALONE, reliability, self.scenario.mission, 1, 1), self.hours)

    def of_timed(self, subsystem: Subsystem, unit: Unit, n: int, alive: int, k: int) -> Array:
        return outage_by(as_group(subsystem, unit.reliability, self.scenario.mission, n, k), self.hours)

    def of_mix(self, shard: Shard, alive: Counts) -> Service:
        if not is_timed(self.scenario, shard.subsystem):
            return super().of_mix(shard, alive)
        if len(self.scenario.subsystems) > _MOST_SUBSYSTEMS_WITH_A_REPAIRED_MIX:
            most = _MOST_SUBSYSTEMS_WITH_A_REPAIRED_MIX
            raise NoExactMethodError(f"a curve follows a `mix` that is repaired in at most {most} subsystems")
        failed = np.array(shard.mixed(alive).failure_by(self.hours.tolist(), _MOST_REPAIRED_STATES))
        worst = np.max(
            [self.of_unit(unit.reliability) for unit, _ in classes_in(shard.subsystem, shard.counts)], axis=0
        )
        together = float(shard.subsystem.correlation) * (shard.serves(alive) == shard.peak)
        return Service((shard.peak,), ((1 - together) * failed + together * worst)[None])


_ALONE = Subsystem("", ())


def _total(system: System, evaluation: Evaluation, chances: _OverTime) -> Array:
    short, overload = sweep(system, evaluation, chances)
    return np.asarray(np.clip(short + overload, 0, 1))


def _together(chances: Array, correlation: Fraction, down: Array) -> Array:
    """With this share of the chance moved to the first and last states, where all are down or all are up."""
    mixed = chances * float(1 - correlation)
    mixed[0] += float(correlation) * down
    mixed[-1] += float(correlation) * (1 - down)
    return mixed
