"""Units that age, against the closed form of a Weibull's cumulative hazard."""

import math

import pytest

import planner
from planner.scenario.errors import InputError, UnsupportedError

WEARS, BEDS_IN = ({"weibull": {"shape": shape, "scale": "6 years"}} for shape in (4, 0.5))


def yearly(age, shape=4):
    return ((age + 1) / 6) ** shape - (age / 6) ** shape


def one(top=None, **unit):
    own = {"name": "web", "cost": 1, "life": WEARS, "mttr": "1 year", "count": 1} | unit
    return planner.build({"subsystems": [{key: each for key, each in own.items() if each is not None}]} | (top or {}))


def down(rate):
    return pytest.approx(rate / (1 + rate), rel=1e-12)


LONG_RUN = 1 / (6 * math.gamma(1.25))


@pytest.mark.parametrize(
    ("unit", "horizon", "rate"),
    [
        ({"age": "5 years"}, None, yearly(5)),
        ({"age": "5 years"}, "3 years", yearly(7)),
        ({"age": "5 years"}, "30 months", yearly(7)),
        ({"age": "5 years", "service_life": "7 years"}, "3 years", yearly(6)),
        ({"age": "8 years", "service_life": "7 years"}, "3 years", yearly(8)),
        ({"age": "1 year"}, None, LONG_RUN),
        ({"age": "0 years"}, "2 years", yearly(1)),
        ({}, "9 years", LONG_RUN),
        ({"life": BEDS_IN, "age": "2 years", "owned": 1}, "3 years", yearly(0, 0.5)),
        ({"life": BEDS_IN, "age": "2 years", "owned": 1, "stock": 0}, "3 years", yearly(2, 0.5)),
    ],
)
def test_a_class_fails_at_the_rate_of_its_worst_year(unit, horizon, rate):
    assert planner.evaluate(one(horizon and {"horizon": horizon}, **unit)).unavailability == down(rate)


def test_durability_shelves_and_the_simulator_see_the_same_rate():
    store = {"count": 13, "need": 10, "mttr": "7 d", "durability": "90%", "lead_time": "8 weeks", "shelf": "95%"}
    aged = planner.evaluate(one(age="5 years", **store))
    plain = planner.evaluate(one(life=None, mttf=f"{1 / yearly(5):.15f} years", **store))
    assert aged.subsystems[0].store.loss_per_year == pytest.approx(plain.subsystems[0].store.loss_per_year)
    assert aged.cost == plain.cost > planner.evaluate(one(**store)).cost
    simulated = planner.simulate(one(age="5 years", mttr="7 d"), workers=1).unavailability
    assert simulated.mean == pytest.approx(7 / (365 / yearly(5) + 7), rel=0.1)


def test_a_plan_buys_more_old_units_and_a_stress_doubles_their_rate():
    goal = {"goal": {"target": "99%"}}
    found = planner.sensitivity(one(goal, age="5 years", count=None))
    assert (found.plan.evaluation.cost, planner.plan(one(goal, count=None)).evaluation.cost) == (5, 3)
    assert found.stresses[0].kept.unavailability ** (1 / 5) == down(2 * yearly(5))


def test_a_schedule_judges_each_year_at_that_years_age():
    top = {"goal": {"target": "10%"}, "schedule": {"years": 3}}
    old, new = planner.schedule(one(top, owned=1, stock=0, age="5 years")), planner.schedule(one(top))
    assert [year.unavailability for year in old.years] == [down(yearly(age)) for age in (5, 6, 7)]
    assert [year.unavailability for year in new.years] == [down(yearly(age)) for age in (0, 1, 2)]


@pytest.mark.parametrize(
    ("top", "unit", "said"),
    [
        ({"schedule": {"years": 3}}, {"owned": 1}, "a life but no age"),
        ({}, {"age": "60 years"}, "past the end of its life"),
        ({"horizon": "101 years"}, {"age": "1 year"}, "followed for 100 years"),
        ({"horizon": "5 years"}, {"service_life": "4 years", "count": None}, "does not buy replacements"),
    ],
)
def test_ages_that_cannot_be_judged_are_refused(top, unit, said):
    with pytest.raises(InputError, match=said):
        one(top, **unit)


@pytest.mark.parametrize(
    ("unit", "is_refused"),
    [
        ({"life": BEDS_IN, "standby": "cold"}, True),
        ({"failover_time": "1 d"}, True),
        ({"failover_time": "1 d", "standby": "cold", "leader": True, "need": 3, "count": 5}, True),
        ({"life": BEDS_IN, "failover_time": "1 d"}, False),
        ({"standby": {"warm": 0.3}, "mttr": "1 year"}, False),
    ],
)
def test_roles_are_refused_just_where_the_mean_life_gives_less_downtime_than_simulation(unit, is_refused):
    unit = {"count": 2, "mttr": "20 d"} | unit
    mean = 6 * math.gamma(3 if unit.get("life") == BEDS_IN else 1.25)
    by_the_mean = planner.evaluate(one(**unit | {"life": None, "mttf": f"{mean} years"})).unavailability
    simulated = planner.simulate(one(**unit), workers=1, precision="10%").unavailability
    assert simulated.low > by_the_mean if is_refused else simulated.high < by_the_mean
    if is_refused:
        with pytest.raises(UnsupportedError, match="Give the class its `age`"):
            planner.evaluate(one(**unit))
    else:
        assert planner.evaluate(one(**unit)).unavailability == pytest.approx(by_the_mean)
