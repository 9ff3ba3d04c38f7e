"""Planned outages follow real calendars. Their means are held to the brute force elsewhere."""

import math

import numpy as np
import pytest

from planner.advice.simulate import built, simulate
from planner.readers.load import build
from planner.scenario.deployment import Deployment
from planner.scenario.errors import InputError
from planner.simulation.calendars import calendar_of_zones
from tests.simulation.sampling import downtime

PERFECT = {"name": "s", "cost": 1, "availability": "100%"}
WEEKLY = {"every": "100 h", "takes": "1 h"}


def near(expected):
    return pytest.approx(expected, rel=0.08, abs=0)


def run(top, part):
    return simulate(build({**top, "subsystems": [part]}), precision=0.04)


def sla(below, period):
    return {"sla": {"period": period, "fee": 1, "credits": [{"below": below, "credit": "10%"}]}}


def test_every_period_of_a_whole_cycle_holds_one_round():
    part = PERFECT | {"count": 2, "need": 2, "maintenance": WEEKLY}
    assert run(sla("98.1%", "100 h"), part).sla.breach.value == 1
    assert not simulate(build(sla("97.9%", "100 h") | {"subsystems": [part]}), samples=500).sla.breach.observed


def test_each_shard_has_a_calendar_of_its_own():
    part = PERFECT | {"count": 1, "shards": 3, "maintenance": WEEKLY}
    assert run(sla("9 nines", "19 h"), part).sla.breach.value == near(1 - 0.8**3)
    assert run({"mission": "19 h"}, part).unavailability.value == near(1 - 0.8**3)


@pytest.mark.parametrize("engine", ["states", "time"])
def test_a_rare_window_is_found(engine):
    part = {"name": "s", "cost": 1, "count": 3, "mttf": "1e7 h", "mttr": "1 h"}
    part["maintenance"] = {"every": "1 year", "takes": "10 s", "at_once": 2}
    found = simulate(build({"subsystems": [part]}), engine=engine, precision=0.04).unavailability.value
    assert found == near(10 / (8760 * 3600) * 1e-7)


def test_planned_outages_cause_no_take_over():
    zones = {"zones": {"count": 3, "availability": "100%", "maintenance": {"every": "50 h", "takes": "1 min"}}}
    part = {"name": "s", "cost": 1, "count": 6, "mttf": "100 h", "mttr": "1 h", "failover_time": "6 min"}
    assert downtime(build(zones | {"subsystems": [part | {"maintenance": WEEKLY}]}), runs=1000) == near(0.1 / 100)


def test_a_round_that_leaves_the_primary_short_starts_a_cut_over():
    subsystems = [PERFECT | {"count": 2, "need": 2, "maintenance": WEEKLY}, PERFECT | {"name": "dr", "count": 1}]
    scenario = build({"structure": {"failover": ["s", "dr"], "time": "6 min"}, "subsystems": subsystems})
    assert simulate(scenario, precision=0.04).unavailability.value == near(0.1 / 100)


@pytest.mark.parametrize("periods", [[100, 100, 100], [4380, 2160, 730], [10, math.pi, 1e7]])
def test_zones_are_never_out_together_and_each_gets_its_share(periods):
    zones = [
        {"name": f"z{at}", "availability": "100%", "maintenance": {"every": f"{every} h", "takes": "1 h"}}
        for at, every in enumerate(periods)
    ]
    calendar = calendar_of_zones(build({"zones": zones, "subsystems": [PERFECT]}), range(3))
    assert (np.append(calendar.start[1:], calendar.cycle) >= calendar.end).all()
    shares = np.bincount(calendar.what, calendar.end - calendar.start) / calendar.cycle
    assert shares == pytest.approx([1 / every for every in periods])


def test_a_round_that_does_not_fit_is_refused():
    with pytest.raises(InputError, match="101 units of s takes longer than `every`"):
        simulate(build({"subsystems": [PERFECT | {"maintenance": WEEKLY}]}), (Deployment((101,)),))


def copies(gate, number, **keys):
    subsystems = [{"name": "s", "cost": 1, "count": 1, **keys}]
    subsystems += [{"name": f"copy{at}", "same_as": "s"} for at in range(number - 1)]
    return {"structure": {gate: [each["name"] for each in subsystems]}, "subsystems": subsystems}


@pytest.mark.parametrize("engine", ["states", "time"])
def test_copies_are_never_worked_on_together(engine):
    def found(gate, number, **keys):
        return simulate(build(copies(gate, number, **keys)), engine=engine, precision=0.04).unavailability.value

    rates, work = {"mttf": "1e5 h", "mttr": "1 h"}, {"every": "100 h", "takes": "10 h"}
    assert found("any", 2, **rates, maintenance=work) == near(2 * 0.1 * 1e-5)
    # In its third of the time, each of a copy's two shards is out for 30% of it.
    assert found("all", 3, **rates, maintenance=work, shards=2) == near(1 - 0.7**2)


def test_every_period_of_a_whole_cycle_holds_one_round_of_each_copy():
    both = copies("all", 2, availability="100%", maintenance={"every": "100 h", "takes": "30 h"})
    assert simulate(build(sla("40.1%", "100 h") | both), samples=500).sla.breach.value == 1
    assert not simulate(build(sla("39.9%", "100 h") | both), samples=500).sla.breach.observed


def test_the_rounds_of_all_copies_must_fit():
    scenario = build(copies("any", 2, availability="99%", maintenance=WEEKLY))
    with pytest.raises(InputError, match="51 units of s takes longer than the 1/2 of `every`"):
        built(scenario, (Deployment((51,)),) * 2)
