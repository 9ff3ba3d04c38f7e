"""A(t) and R(t) of a design that starts with all units new, and the mean time to its first outage."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from fractions import Fraction
from typing import TypeAlias

import numpy as np

from planner.reliability.groups.curves import down_at, outage_by
from planner.results.plan import Evaluation
from planner.scenario.types import Counts, Reliability, Scenario, Subsystem, Unit
from planner.system.arithmetic import FLOAT, Array
from planner.system.availability import System
from planner.system.service import Service, common_levels
from planner.system.shard import Shard
from planner.system.timing.exactness import is_timed
from planner.system.timing.groups import as_group
from planner.system.timing.sweep import sweep, with_probabilities

Failure: TypeAlias = Callable[[Array], Array]
"""A chance of failure at each of some times, in hours."""

_DECADES = (np.arange(-6, 10), np.arange(9, 40), np.arange(39, 100))
_NEGLIGIBLE = 1e-10
_PANELS, _NODES = 24, 8


def unavailability_at(system: System, evaluation: Evaluation) -> Failure:
    """1 − A(t), for a scenario with no mission whose lives and repairs are exponential."""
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

    def of_group(self, subsystem: Subsystem, unit: Unit, n: int, alive: int, k: int) -> Array:
        if is_timed(self.scenario, subsystem) and unit.reliability.probability not in (0, 1):
            return self.of_timed(subsystem, unit, n, alive, k)
        return _fewer_working(k, alive, self.of_unit(unit.reliability))

    def of_mix(self, subsystem: Subsystem, counts: Counts, alive: Counts) -> Service:
        by_time = np.transpose([self.of_unit(unit.reliability) for unit in subsystem.hardware]).tolist()
        services = [
            Shard(self.scenario, with_probabilities(subsystem, [*map(Fraction, down)]), counts, FLOAT).service(alive)
            for down in by_time
        ]
        levels = common_levels(services)
        return Service(levels, np.stack([service.at(levels) for service in services], axis=-1))


class _Down(_OverTime):
    def of_unit(self, reliability: Reliability) -> Array:
        settled = np.full(len(self.hours), float(reliability.unavailability))
        if reliability.mttf is None or not reliability.mttr:
            return settled
        return np.asarray(settled * -np.expm1(-self.hours * float(1 / reliability.mttf + 1 / reliability.mttr)))

    def of_timed(self, subsystem: Subsystem, unit: Unit, n: int, alive: int, k: int) -> Array:
        return down_at(as_group(subsystem, unit.reliability, None, n, k), alive, self.hours)


class _Failed(_OverTime):
    def of_unit(self, reliability: Reliability) -> Array:
        if reliability.probability is not None and reliability.probability in (0, 1):
            return np.full(len(self.hours), float(reliability.probability))
        return outage_by(as_group(_ALONE, reliability, self.scenario.mission, 1, 1), self.hours)

    def of_timed(self, subsystem: Subsystem, unit: Unit, n: int, alive: int, k: int) -> Array:
        return outage_by(as_group(subsystem, unit.reliability, self.scenario.mission, n, k), self.hours)


_ALONE = Subsystem("", ())


def _total(system: System, evaluation: Evaluation, chances: _OverTime) -> Array:
    short, overload = sweep(system, evaluation, chances)
    return np.asarray(np.clip(short + overload, 0, 1))


def _fewer_working(k: int, units: int, down: Array) -> Array:
    """The binomial lower tail, for many chances of a unit being down at once."""
    working = np.arange(k)
    log_ways = np.cumsum(np.log(np.append(1, (units - working[:-1]) / working[1:])))
    tiny = np.finfo(float).tiny
    log_down, log_up = np.log(np.maximum(down, tiny)), np.log(np.maximum(1 - down, tiny))
    tail = np.exp(log_ways + np.outer(log_up, working) + np.outer(log_down, units - working)).sum(axis=1)
    return np.where(down > 0, np.minimum(tail, 1), 0.0)
