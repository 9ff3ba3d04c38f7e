"""Shelves that run out: against closed forms, a naive simulator, and with hurried failures against without."""

import math
import random
from collections import deque
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import poisson

from planner.advice.simulate import built, simulate
from planner.readers.load import build
from planner.scenario.errors import InputError
from planner.scenario.types import Gate
from planner.simulation.proposal import defensive_proposal
from planner.simulation.tally import tally_of
from planner.simulation.timeline import BREACH, EXCESS, DowntimeSampler, MissionSampler, PeriodSampler
from planner.system.evaluate import given_design
from tests.simulation.sampling import downtime


def near(expected):
    return pytest.approx(expected, rel=0.1, abs=0)


def sharing(spares, *subsystems, top=None, **unit):
    hardware = {"pump": {"cost": 1, "shelf": {"count": spares}, **unit}}
    parts = [{"name": f"s{at}", "hardware": ["pump"], **keys} for at, keys in enumerate(subsystems)]
    return build({"hardware": hardware, "subsystems": parts, **(top or {})})


def test_with_no_spares_every_repair_waits_the_lead_time():
    scenario = sharing(0, {"count": 2}, mttf="100 h", mttr="5 h", lead_time="45 h")
    assert downtime(scenario, runs=300) == pytest.approx(1 / 9, rel=0.03)


@pytest.mark.parametrize(("units", "spares"), [(1, 0), (1, 1), (2, 1), (3, 2), (2, 4)])
def test_a_rare_empty_shelf_is_found(units, spares):
    """All are down once so many more have failed within a lead time than the shelf holds."""
    scenario = sharing(spares, {"count": units}, mttf="1e6 h", repair={"fixed": "0.0001 h"}, lead_time="1000 h")
    orders = units**spares * math.factorial(units) * 1e-3 ** (spares + units) / math.factorial(spares + units)
    assert simulate(scenario, precision=0.05).unavailability.value == near(orders + 1e-10**units)


def test_units_that_a_journey_does_not_need_still_empty_the_shelf():
    scenario = sharing(4, {"count": 1}, {"count": 199}, mttf="1e5 h", mttr="1 h", lead_time="1000 h")
    waiting = poisson.expect(lambda orders: np.maximum(orders - 4, 0), args=(2,))
    journey = replace(scenario, structure=Gate("all", (0,)))
    assert downtime(journey, runs=200_000, forced=True) == near(waiting / 200 + 1e-5)


def test_data_is_lost_while_the_rebuild_waits():
    """With no spares, a mirror loses data if its second drive fails within the lead time and the rebuild."""
    store = {"count": 2, "shards": 10, "durability": "3 nines"}
    scenario = sharing(0, store, mttf="1e6 h", mttr="10 h", lead_time="90 h")
    assert simulate(scenario, samples=6000).stores[0].estimate.value == near(10 * 2 * 8760e-6 * 100e-6)


def test_sampling_states_is_refused():
    with pytest.raises(InputError, match="the shelf that s0 draws on"):
        simulate(sharing(1, {"count": 1}, mttf="100 h", mttr="1 h", lead_time="9 h"), engine="states")


def naive_downtime(hours):
    """Two spares, 30 h away, for a cold pair with one crew and for two shards of 2 out of 3. Lives are Weibull."""
    pick, shard = random.Random(1), [0, 0, 1, 1, 1, 2, 2, 2]
    life, repaired = [pick.weibullvariate(200, 2) for _ in shard], {}
    shelf, arrivals, no_spare, no_crew, serving, now, down = 2, deque(), deque(), deque(), 0, 0.0, 0.0
    while now < hours:
        working = [unit for unit in range(8) if unit not in (*repaired, *no_spare, *no_crew)]
        serving = serving if serving in working else 1 - serving
        failures = {now + life[unit]: unit for unit in working if shard[unit] or unit == serving}
        then = min([*failures, *repaired.values(), *arrivals])
        up = [sum(shard[unit] == each for unit in working) for each in range(3)]
        down += (then - now) * (up[0] < 1 or min(up[1:]) < 2)
        for unit in failures.values():
            life[unit] -= then - now
        if (now := then) in failures:
            no_spare.append(failures[now])
            arrivals.append(now + 30)
        elif arrivals and now == arrivals[0]:
            shelf += bool(arrivals.popleft())
        else:
            del repaired[unit := min(repaired, key=repaired.get)]
            life[unit] = pick.weibullvariate(200, 2)
        if shelf and no_spare:
            shelf, unit = shelf - 1, no_spare.popleft()
            repaired.update({unit: now + pick.expovariate(1 / 8)}) if shard[unit] else no_crew.append(unit)
        if no_crew and not repaired.keys() & {0, 1}:
            repaired[no_crew.popleft()] = now + pick.expovariate(1 / 8)
    return down / now


def tangled(top=None, **keys):
    pair, shards = {"count": 2, "standby": "cold", "repair_crews": 1}, {"count": 3, "need": 2, "shards": 2, **keys}
    life = {"weibull": {"shape": 2, "scale": "200 h"}}
    return sharing(2, pair, shards, top=top, life=life, mttr="8 h", lead_time="30 h")


def test_a_shelf_that_crews_standby_and_shards_share():
    assert downtime(tangled(), runs=400) == pytest.approx(naive_downtime(8e5), rel=0.06)


SLA = {"sla": {"period": "100 h", "fee": 1, "credits": [{"below": "90%", "credit": "10%"}]}}
ZONES = {"zones": {"count": 3, "mttf": "500 h", "mttr": "5 h"}}


@pytest.mark.parametrize(
    ("top", "keys"),
    [({}, {}), (ZONES, {"failover_time": "10 min"}), ({"mission": "150 h"}, {}), (SLA, {"correlation": "5%"})],
    ids=["mean", "zones", "mission", "periods"],
)
def test_hurrying_failures_changes_no_mean(top, keys):
    scenario, generator = tangled(top, **keys), np.random.default_rng(0)
    layout, figure, runs = built(scenario, given_design(scenario)), 0, 4000
    if scenario.sla:
        sampler, figure = PeriodSampler(layout, scenario.sla), [EXCESS, BREACH]
    else:
        sampler, runs = (MissionSampler(layout), runs) if scenario.mission else (DowntimeSampler(layout), 200)
    plain = tally_of(sampler.sample(None, runs, generator).values)
    forced = tally_of(sampler.sample(defensive_proposal(sampler.choices), 8000, generator).values)
    for one, other in ((plain.estimate(at, 1), forced.estimate(at, 1)) for at in np.ravel(figure)):
        error = math.hypot(one.high - one.low, other.high - other.low) / 3.92
        assert abs(one.mean - other.mean) < 3.5 * error < 0.5 * one.mean
