"""How often outages begin in the long run.

In a system that a repair never makes worse, the frequency is Σ (Birnbaum importance × failure frequency) over its
parts: the slope of the unavailability as each part's chance of being down grows at its own failure frequency. The
slope rides along as the imaginary part of each chance, so one pass of the evaluator gives it with no differencing.
"""

import math
from dataclasses import replace
from decimal import localcontext
from fractions import Fraction

import numpy as np

from planner.results.plan import Evaluation
from planner.results.timing import Outages
from planner.rules.exactness import is_timed
from planner.rules.groups import RepairedShard
from planner.rules.pooling import units_at_peak
from planner.scenario.numbers import WIDE_CONTEXT
from planner.scenario.types import HOURS_PER_YEAR, ZERO, Counts, Reliability, Scenario, Subsystem, Unit
from planner.system.arithmetic import FLOAT, WIDE, Array
from planner.system.availability import System
from planner.system.service import Service
from planner.system.shard import Shard, Standing, binomial
from planner.system.timing.sweep import sweep

_INSTANT = 1e-18
"""In hours: so short that its square is lost beside any chance."""


def outages(system: System, evaluation: Evaluation) -> Outages:
    """Those that parts with rates start. Demand that the design could never serve is no outage."""
    (short,), overload = sweep(system, evaluation, _Slopes(system.scenario))
    down, hourly = float(short.real), max(float(short.imag) / _INSTANT, 0.0)
    if not hourly:
        return Outages(0.0, down, None, math.inf, math.inf)
    return Outages(hourly * HOURS_PER_YEAR, down, down / hourly, max(1 - overload - down, 0) / hourly, 1 / hourly)


def _frequency(reliability: Reliability) -> Fraction:
    return ZERO if reliability.mttf is None else 1 / (reliability.mttf + (reliability.mttr or ZERO))


def _unrepaired(unit: Unit, hours: Fraction) -> Unit:
    """The unit after a short time in which it could fail but not be repaired."""
    down = unit.reliability.unavailability + _frequency(unit.reliability) * hours
    return replace(unit, reliability=Reliability(down))


def _sloped(chance: float, hourly: float) -> Array:
    return np.array([complex(chance, hourly * _INSTANT)])


class _Slopes:
    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario

    def of_unit(self, reliability: Reliability) -> Array:
        return _sloped(float(reliability.unavailability), float(_frequency(reliability)))

    def of_group(self, subsystem: Subsystem, unit: Unit, standing: Standing, k: int) -> Array:
        """An outage begins when one of exactly k working units fails, or with a take-over that is not seamless."""
        mttf = unit.reliability.mttf
        if mttf is None or not is_timed(self._scenario, subsystem):
            working = binomial(sum(standing.ready), unit.reliability.unavailability, FLOAT)
            return _sloped(sum(working[:k]), 0.0 if mttf is None else working[k] * k / float(mttf))
        serving = max(k, units_at_peak(self._scenario, subsystem, unit))
        shard = RepairedShard(self._scenario, subsystem, unit, *standing, serving)
        down, no_spare, exhausted = shard.too_few(np.array([k, k + 1, shard.going_on])).tolist()
        hourly, taking_over = max(no_spare - down, 0) * k / float(mttf), shard.taking_over()
        exposed = float(shard.exposed(down))
        if taking_over:
            # A take-over starts an outage only while no other is under way.
            disruption = 1.0 if subsystem.failover_time else float(subsystem.switch_failure)
            hourly += exposed * shard.take_over_rate() * disruption * (1 - taking_over / (1 - exhausted))
        return _sloped(down + exposed * taking_over, hourly)

    def of_mix(self, shard: Shard, alive: Counts) -> Service:
        """With 60 digits, a plain difference over an instant is exact enough."""

        def after(hours: Fraction) -> Service:
            later = replace(
                shard.subsystem, hardware=tuple(_unrepaired(unit, hours) for unit in shard.subsystem.hardware)
            )
            wide = Shard(self._scenario, later, shard.counts, WIDE)
            wide.need = shard.need
            return wide.service(alive)

        with localcontext(WIDE_CONTEXT):
            now, soon = after(ZERO), after(Fraction(_INSTANT))
            rise = soon.at(now.levels) - now.short
        return Service(now.levels, (now.short.astype(float) + 1j * rise.astype(float))[:, None])
