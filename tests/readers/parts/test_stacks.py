"""A stack's copies are what writing each of them out gives."""

import pytest

from planner.readers.load import build
from planner.scenario.errors import InputError

WEB, DB = {"cost": 100, "availability": "99%"}, {"cost": 400, "availability": "99.9%", "max": 3}
TOP = {"zones": [{"name": name, "availability": "99.9%"} for name in "ab"]}
STACKED = TOP | {
    "subsystems": [
        {"name": "web"} | WEB,
        {"name": "db"} | DB,
        {"name": "dns", "external": True, "availability": "99.99%"},
    ],
    "stacks": {
        "east": {"of": ["web", "db"], "spread": "a"},
        "west": {"of": ["web", "db"], "spread": "b", "with": {"db": {"max": 1}}},
    },
    "structure": {"all": ["dns", {"any": ["east", "west"]}]},
    "journeys": {"read": {"target": "99%", "needs": ["west"]}},
}


def test_copies_and_gates_are_those_that_could_be_written_out():
    east, west = ({"all": [f"web-{each}", f"db-{each}"]} for each in ("east", "west"))
    copies = [
        {"name": "web-east", "spread": "a"} | WEB,
        {"name": "db-east", "spread": "a"} | DB,
        {"name": "web-west", "spread": "b"} | WEB,
        {"name": "db-west", "spread": "b"} | DB | {"max": 1},
    ]
    written_out = TOP | {
        "subsystems": [STACKED["subsystems"][2], *copies],
        "structure": {"all": ["dns", {"any": [east, west]}]},
        "journeys": {"read": {"target": "99%", "needs": [west]}},
    }
    assert build(STACKED) == build(written_out)


def test_a_copy_within_a_stack_follows_that_stacks_original():
    subsystems = [{"name": "web"} | WEB, {"name": "twin", "same_as": "web"}]
    scenario = build({"subsystems": subsystems, "stacks": {"x": {}, "y": {}}})
    assert [each.same_as for each in scenario.subsystems] == [None, "web-x", None, "web-y"]
    assert "all are required" in scenario.warnings[0]


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("stacks.east.of", "[web, bd]", "no subsystem is named 'bd'"),
        ("stacks.east.with", "{dns: {count: 1}}", "is not one of this stack's"),
        ("stacks.east.with", "{db: 3}", "must be the keys in which it differs"),
        ("stacks.east.with", "{db: {cuont: 3}}", "count"),
        ("stacks.dns", "{of: [db]}", "is also a subsystem"),
        ("stacks.east.sprad", "a", "spread"),
        ("subsystems.db.owned", "2", "would count in each stack"),
        ("structure", "{all: [dns, east, {sum: [west, west]}]}", "twice"),
        ("structure", "{all: [dns, east, wset]}", "west"),
    ],
)
def test_faults(key, value, message):
    with pytest.raises(InputError, match=message):
        build(STACKED, {key: value})
