from fractions import Fraction
from pathlib import Path

import pytest

from planner.readers.load import load
from tests.readers.reading import faults, write

FROZEN = Path(__file__).parent / "version_1"


@pytest.fixture
def path(tmp_path):
    text = """
goal: {target: 99%}
demand: 9
promised: 8
zones: {count: 2, availability: 0.99}
hardware:
  m6i.large: &first {cost: 1, mttf: 9 h, mttr: 1 h, capacity: 2}
  other: *first
subsystems:
  - {name: web, hardware: all, max: 4}
  - {name: db, cost: 5, reliability: 0.9}
"""
    return write(tmp_path, "a.yaml", text)


def test_each_replaces_its_own_key(path):
    assert load(path, {"goal.budget": "$50k"}).goal.allowance == Fraction(1, 100)
    goal = load(path, {"goal.budget": "$50k", "goal.target": "none"}).goal
    assert (goal.allowance, goal.budget) == (None, 50000)
    assert load(path, {"demand": "None"}).demand is None
    assert load(path, {"demand": "[{level: 3, share: 1}, {level: 20, share: 1}]"}).demand.levels == (3, 8)
    assert load(path, {"sla.fee": "none"}).sla is None


def test_names_may_hold_dots_and_an_alias_is_left_alone(path):
    assert [unit.cost for unit in load(path, {"hardware.m6i.large.cost": "2"}).hardware.values()] == [2, 1, 5]
    assert [unit.cost for unit in load(path, {"hardware.*.cost": "3"}).hardware.values()] == [3, 3, 5]
    assert [unit.cost for unit in load(path, {"hardware.db.cost": "4"}).hardware.values()] == [1, 1, 4]


def test_subsystems_are_reached_by_name(path):
    web, db = load(path, {"subsystems.web.max": "none", "subsystems.db.spread": "none"}).subsystems
    assert (web.max, web.spread, db.spread) == (None, (0, 1), ())
    assert [each.name for each in load(path, {"subsystems.db": "none"}).subsystems] == ["web"]


def test_a_reliability_replaces_one_that_is_written_another_way(path):
    changes = {"hardware.other.availability": "0.5", "subsystems.db.mttr": "1 h", "subsystems.db.afr": "100%"}
    shares = [unit.reliability.unavailability for unit in load(path, changes).hardware.values()]
    assert shares == [Fraction(1, 10), Fraction(1, 2), Fraction(1, 8761)]


def test_a_trace_is_found_from_the_working_folder(path, monkeypatch):
    monkeypatch.chdir(FROZEN)
    assert load(path, {"promised": "none", "demand": "traffic.csv", "demand.factor": "2"}).demand.peak == 1800


def test_tables_take_overrides_of_rows_and_of_how_they_are_read():
    changes = {"hardware.m.huge.cost": "7", "hardware.defaults.mttr": "1 h", "subsystems.db.max": "5"}
    scenario = load(FROZEN / "tables.json", changes)
    huge = scenario.hardware["m.huge"]
    assert (huge.cost, huge.reliability.mttr, scenario.subsystems[1].max, scenario.warnings) == (7, 1, 5, ())


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        ("goal.target", "4", "4 nines"),
        ("goal.tagret", "none", "Did you mean 'target'?"),
        ("subsystems.wbe.max", "3", "Did you mean 'web'?"),
        ("hardware.othr.cost", "3", "Did you mean 'other'?"),
        ("demand.level", "3", "no parts"),
        ("goal..target", "3", "not a path"),
        ("demand", "[1", "not valid YAML"),
    ],
)
def test_a_bad_override_is_not_blamed_on_the_file(path, key, value, words):
    (fault,) = faults(path, {key: value})
    assert str(fault).startswith(f"override: {key}: ")
    assert words in str(fault)
