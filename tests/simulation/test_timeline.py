"""Combinations with no exact method: against a naive simulator, and with forced failures against without."""

import math
import random

import numpy as np
import pytest

from planner.advice.simulate import built, simulate
from planner.readers.load import build
from planner.simulation.proposal import defensive_proposal
from planner.simulation.tally import tally_of
from planner.simulation.timeline import BREACH, DowntimeSampler, MissionSampler, PeriodSampler
from planner.system.evaluate import given_design
from tests.simulation import varied


def naive_downtime(hours):
    """Two large and three small units over two zones, serving 10: one crew, half-warm spares, take-overs of 0.2 h."""
    pick = random.Random(1)
    size, zone, mean_life = [10, 10, 5, 5, 5], [0, 1, 0, 1, 0], [40, 40, 60, 60, 60]
    life = [pick.weibullvariate(mean, 2) for mean in mean_life]
    zone_up, zone_changes = [True, True], [pick.expovariate(1 / 200) for _ in "ab"]
    serving, queue, repaired, now, halted_until, down = {0}, [], math.inf, 0.0, 0.0, 0.0
    while now < hours:
        pace = {unit: 1 if unit in serving else 0.5 for unit in range(5) if unit not in queue}
        failures = {now + life[unit] / pace[unit]: unit for unit in pace}
        then = min([repaired, *zone_changes, *failures])
        down += then - now if sum(size[unit] for unit in serving) < 10 else max(min(halted_until, then) - now, 0)
        for unit in pace:
            life[unit] -= pace[unit] * (then - now)
        now = then
        if now == repaired:
            unit, repaired = queue.pop(0), math.inf
            life[unit] = pick.weibullvariate(mean_life[unit], 2)
        elif now in failures:
            queue.append(failures[now])
        else:
            changed = zone_changes.index(now)
            zone_up[changed] = not zone_up[changed]
            zone_changes[changed] = now + pick.expovariate(1 / 200 if zone_up[changed] else 1 / 5)
        if queue and repaired == math.inf:
            repaired = now + 6
        usable = [unit for unit in range(5) if unit not in queue and zone_up[zone[unit]]]
        lost, serving = bool(serving - set(usable)), serving & set(usable)
        for unit in usable:
            if unit not in serving and sum(size[each] for each in serving) < 10:
                serving.add(unit)
                halted_until = now + 0.2 if lost else halted_until
    return down / now


def test_crews_standby_and_take_overs_among_mixed_units_in_zones():
    def unit(capacity, scale):
        life = {"weibull": {"shape": 2, "scale": f"{scale} h"}}
        return {"cost": 1, "capacity": capacity, "life": life, "repair": {"fixed": "6 h"}}

    part = {"name": "part", "hardware": ["large", "small"], "mix": True, "count": {"large": 2, "small": 3}}
    part |= {"repair_crews": 1, "standby": {"warm": 0.5}, "failover_time": "12 min"}
    top = {"demand": 10, "zones": {"count": 2, "mttf": "200 h", "mttr": "5 h"}, "subsystems": [part]}
    scenario = build({"hardware": {"large": unit(10, 40), "small": unit(5, 60)}, **top})
    assert simulate(scenario, precision=0.03).unavailability.value == pytest.approx(naive_downtime(8e5), rel=0.07)


@pytest.mark.parametrize(
    ("seed", "sites"),
    [
        *((seed, False) for seed in (1, 5, 14, 15, 19, 20, 23, 24, 25, 30, 32, 35)),
        *((seed, True) for seed in (1, 3, 25, 27, 33)),
    ],
)
def test_forcing_failures_changes_no_mean(seed, sites):
    scenario = varied.tangled(seed, sites)
    layout, generator = built(scenario, given_design(scenario)), np.random.default_rng(seed)
    if scenario.mission:
        sampler, figure, runs = MissionSampler(layout), 0, 20_000
    elif seed % 2:
        sampler, figure, runs = DowntimeSampler(layout), 0, 400
    else:
        sampler, figure, runs = PeriodSampler(layout, scenario.sla), BREACH, 6000
    plain = tally_of(sampler.sample(None, runs, generator).values).estimate(figure, 1)
    forced = tally_of(sampler.sample(defensive_proposal(sampler.choices), 6000, generator).values).estimate(figure, 1)
    error = math.hypot(plain.high - plain.low, forced.high - forced.low) / 3.92
    assert abs(plain.mean - forced.mean) < 3.5 * error < 0.35 * plain.mean
