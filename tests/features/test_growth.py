"""Demand that grows within each period."""

from fractions import Fraction

import pytest

import planner
from planner.features.growth import demand_factor
from planner.scenario.errors import InputError
from planner.scenario.terms import Period, Schedule


def growing(growth):
    """A subsystem on the system's demand and one on its own, which each need 100 units today."""
    unit = {"cost": 1, "availability": "100%"}
    web = {"name": "web", "capacity": 1} | unit
    store = {"name": "store", "capacity": {"disks": 1}, "demand": {"disks": 100}} | unit
    schedule = {"years": 3, "growth": growth}
    return planner.build({"goal": {"target": "99%"}, "demand": 100, "schedule": schedule, "subsystems": [web, store]})


@pytest.mark.parametrize(
    ("growth", "units"),
    [
        ("20%", [120, 144, 173]),
        ([0, "20%", "20%"], [100, 120, 144]),
        ("-10%", [100, 90, 81]),
        (["50%", "-20%", "10%"], [150, 150, 132]),
    ],
)
def test_a_year_is_sized_for_the_higher_of_its_start_and_its_end(growth, units):
    years = planner.schedule(growing(growth)).years
    assert [[line.deployed for line in year.order] for year in years] == [[count, count] for count in units]
    assert planner.plan(growing(growth)).evaluation.cost == 2 * units[0]


def test_growth_compounds_within_its_year():
    terms = Schedule(2, (Fraction(1), Fraction("0.44")))
    assert demand_factor(terms, Period(Fraction(1), Fraction(1, 2))) == Fraction("2.4")


def test_a_list_needs_a_figure_for_each_year():
    with pytest.raises(InputError, match="has 2 figures for 3 years"):
        growing(["10%", "20%"])
