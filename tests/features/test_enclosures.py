"""Racks hold whole units."""

import pytest

import planner

RACKS = {"enclosures": {"rack": {"cost": 1000, "holds": {"ru": 42}}}, "goal": {"target": "50%"}}


def test_no_unit_is_split_between_racks():
    web = {"name": "web", "cost": 1, "availability": "99.9%", "uses": {"ru": 4}, "count": 21}
    assert planner.evaluate(planner.build(RACKS | {"subsystems": [web]})).enclosures[0].count == 3


@pytest.mark.parametrize("over_years", [{}, {"schedule": {"years": 2}}])
def test_the_plan_takes_the_class_that_packs(over_years):
    hardware = {"tall": {"cost": 1, "uses": {"ru": 22}}, "short": {"cost": 90, "uses": {"ru": 21}}}
    hardware = {name: each | {"availability": "99.9%"} for name, each in hardware.items()}
    scenario = planner.build(
        RACKS | over_years | {"hardware": hardware, "subsystems": [{"name": "web", "hardware": "all", "need": 3}]}
    )
    found = planner.schedule(scenario) if over_years else planner.plan(scenario)
    assert (found.status, found.cost if over_years else found.evaluation.cost) == ("optimal", 2270)


def test_a_unit_that_fits_no_rack_is_refused():
    with pytest.raises(planner.InputError, match="would fit into none"):
        planner.build(RACKS | {"subsystems": [{"name": "web", "cost": 1, "availability": "99%", "uses": {"ru": 43}}]})
