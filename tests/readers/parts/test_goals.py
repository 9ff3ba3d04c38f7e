import math
from fractions import Fraction
from pathlib import Path

import pytest

from planner.readers.load import load
from planner.reliability.lifetimes import Fixed
from planner.scenario.terms import Range, Record
from planner.scenario.types import Gate, Journey
from tests.readers.reading import PLAIN, TIMED, file, only_fault, only_warning, write

GOALS = Path(__file__).parent.parent / "version_1" / "goals.yaml"
DISK = "name: a, cost: 1, mttf: 9 years, capacity: 3.6 TB, demand: 1 PB, shards: auto"
GUESSED = "name: a, cost: 1, availability: {low: 99%, high: 99.9%}"


def test_every_key():
    scenario = load(GOALS)
    web, cache, store = scenario.subsystems
    assert scenario.warnings == ()
    assert (scenario.goal.allowance, scenario.goal.assurance) == (None, Fraction("0.9"))
    assert scenario.journeys == (
        Journey("checkout", Fraction("1e-4"), Gate("all", (0, 2))),
        Journey("browse", Fraction("1e-3"), Gate("any", (0, 1))),
    )
    assert (web.fan_out, cache.fan_out) == (None, 2)
    assert (store.need, store.most_need, store.pooling, store.durability) == (6, 17, "needed", Fraction("1e-11"))
    (disk,) = store.hardware
    assert (disk.stored_bytes, disk.read_errors, store.rebuild_rate) == (18e12, Fraction("1e-15"), 1.8e11)
    assert (disk.reliability.mttf, disk.reliability.mttr, disk.reliability.rebuild) == (876000, 124, 100)
    assert list(scenario.unknowns.values()) == [
        Range("web mttf", "mttf", 720, 6480),
        Range("web mttr", "mttr", 1, 2),
        Record("cache failure rate", 4, 17520),
        Range("disk afr", "mttf", 438000, 1752000),
        Range("zones availability", "unavailability", Fraction("1e-4"), Fraction("0.01")),
        Range("demand_factor", "demand_factor", Fraction("0.8"), 5),
    ]


def test_plain_figures_are_medians_and_never_flatter():
    scenario = load(GOALS)
    web = scenario.subsystems[0].hardware[0].reliability
    assert web.mttf == 90 * 24
    assert web.mttr**2 > 2
    assert math.isclose(web.mttr, math.sqrt(2), rel_tol=1e-14)
    assert {zone.reliability.probability for zone in scenario.zones} == {Fraction("0.001")}


def test_the_demand_factor_comes_before_the_promise(tmp_path):
    demand = load(GOALS).demand
    assert (demand.levels, demand.unpromised.levels) == ((200, 500), (200, 600))
    write(tmp_path, "t.csv", "load\n10\n30\n")
    demand = load(GOALS, {"demand": str(tmp_path / "t.csv"), "demand_factor": "20"}).demand
    assert (demand.trace, demand.factor, demand.unpromised) == ((200, 500), None, None)
    assert load(GOALS, {"demand": "none"}).demand is None


def test_a_rebuild_lengthens_repairs_only_in_its_own_subsystem(tmp_path):
    top = "hardware: {d: {cost: 1, afr: 1%, capacity: 3.6 TB, support: {x: {mttr: 1 h}, y: {repair: {fixed: 2 h}}}}}"
    rebuilt, other = load(
        file(tmp_path, top, "name: a, hardware: d, rebuild_rate: 800 Mbps", "name: b, hardware: d")
    ).subsystems
    assert [level.reliability.mttr for level in rebuilt.hardware[0].levels] == [11, 12]
    assert rebuilt.hardware[0].support["y"].reliability.repair == Fixed(12)
    assert [level.reliability.mttr for level in other.hardware[0].levels] == [1, 2]


def test_guesses_and_stores_in_a_table(tmp_path):
    header = "name,cost,mttf.low (d),mttf.high (d),MTTR: hours,Capacity (TB),URE,need.from,need.to,demand,shards"
    scenario = load(write(tmp_path, "t.csv", f"{header}\na,1,10,40,2,4,1e-14,2,3,100 TB,auto\n"))
    (unit,) = scenario.subsystems[0].hardware
    assert (unit.reliability.mttf, unit.reliability.mttr, unit.stored_bytes) == (480, 2, 4e12)
    assert (unit.read_errors, scenario.subsystems[0].most_need) == (Fraction("1e-14"), 3)


@pytest.mark.parametrize(
    ("top", "subsystem", "words"),
    [
        ("journeys: {j: {target: 99%, needs: [a, aa]}}", PLAIN, "Did you mean 'a'?"),
        ("journeys: {j: {needs: a}}", PLAIN, "target: missing"),
        ("journeys: [{name: j, target: 99%, needs: {failover: [a], time: 1 h}}]", TIMED, "two members"),
        ("", f"{PLAIN}, shards: 3, fan_out: 1", "measure: requests"),
        ("measure: requests", f"{PLAIN}, shards: 3, fan_out: 4", "more than its 3 shards"),
        ("", f"{PLAIN}, durability: 9 nines", "only a probability"),
        ("", f"{TIMED}, durability: 1 min/year", "is a downtime"),
        ("", f"{TIMED}, durability: 9 nines, read_errors: 1e-15", "how much data"),
        ("", f"{TIMED}, read_errors: 1e15", "1 in 10^15"),
        ("", f"{DISK}, mttr: 1 h, need: {{from: 3, to: 2}}", "Swap"),
        ("", f"{DISK}, mttr: 1 h, need: {{from: 1, to: 101}}", "limit of 100"),
        ("", f"{TIMED}, rebuild_rate: 5 MB/s", "how much data"),
        ("", f"{DISK}, mttr: 1 h, rebuild_rate: 50", "like 50 MB/s"),
        ("mission: 1 d", f"{DISK}, rebuild_rate: 5 MB/s", "has none"),
        ("", f"{DISK}, repair: {{weibull: {{shape: 2, scale: 1 h}}}}, rebuild_rate: 5 MB/s", "distribution"),
        ("", "name: a, cost: 1, availability: {low: 99.9%, high: 99%}", "Swap"),
        ("", "name: a, cost: 1, availability: {low: 99%, high: 100%}", "never fails"),
        ("", "name: a, cost: 1, mttr: 1 h, afr: {low: 2%, high: 1%}", "Swap"),
        ("", "name: a, cost: 1, mttr: 1 h, mttf: {low: 1 s, high: 9 years}", "limit of 1,000,000"),
        ("", "name: a, cost: 1, mttf: 9 h, mttr: {low: 1 h}", "high: missing"),
        ("demand_factor: 2", PLAIN, "there is none"),
        ("goal: {target: 99%, assurance: 100%}", GUESSED, "no plan is certain"),
        ("zones: {count: 2, availability: {low: 99%, high: 99.9%}}", GUESSED.replace("a,", "zones,"), "Rename"),
        ("mission: 5 years", "name: a, cost: 1, unavailability: 8 h/year", "Give mttf"),
        ("mission: 5 years", "name: a, cost: 1, unavailability: {low: 1 h/year, high: 8 h/year}", "Give mttf"),
        ("mission: 5 years\nzones: {count: 2, unavailability: 1 h/year}", PLAIN, "Give mttf"),
        ("mission: 5 years\ngoal: {target: 8 h/year}", PLAIN, "is a downtime"),
    ],
)
def test_faults(tmp_path, top, subsystem, words):
    assert words in only_fault(tmp_path, top, subsystem)


@pytest.mark.parametrize(
    ("top", "subsystem", "words"),
    [
        ("measure: requests", f"{PLAIN}, shards: 3, fan_out: 3", "fan_out: has no effect"),
        ("", f"{PLAIN}, need: {{from: 1, to: 2}}", "range has no effect"),
        ("", f"{PLAIN}, read_errors: 1e-15", "read_errors: has no effect"),
        ("goal: {target: 99%, assurance: 90%}", PLAIN, "no figure is a guess"),
        ("goal: {budget: 9, assurance: 90%}", GUESSED, "without a target"),
    ],
)
def test_warnings(tmp_path, top, subsystem, words):
    assert words in only_warning(tmp_path, top, subsystem)


def test_a_subsystem_that_no_goal_covers(tmp_path):
    top, other = "journeys: {j: {target: 99%, needs: a}}", TIMED.replace("a,", "b,")
    assert "none needs b" in only_warning(tmp_path, top, PLAIN, other)
    assert load(file(tmp_path, top, PLAIN, f"{other}, durability: 9 nines")).warnings == ()
    assert load(file(tmp_path, top, PLAIN, other), {"goal.target": "9%"}).warnings == ()
