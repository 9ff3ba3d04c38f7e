"""A DataFrame or a Series gives what its file would."""

from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas
import pytest

import planner

WEB = {"name": "web", "cost": 1, "availability": "99%", "capacity": 2}
HOURS = pandas.date_range("2026-03-29", periods=3, freq="h", tz="Europe/Paris")
LEVELS = [850, 1.234, 3]


def demand(data):
    return planner.build({"subsystems": [WEB], "demand": data}).demand


@pytest.mark.parametrize(
    ("data", "step"),
    [
        (LEVELS, Fraction(1, 12)),
        (np.array(LEVELS), Fraction(1, 12)),
        (pandas.Series([850, None, 1.234, 3], dtype="float32"), Fraction(1, 12)),
        (pandas.Series(LEVELS, HOURS), 1),
        (pandas.Series(LEVELS, HOURS - HOURS[0], name="qps"), 1),
        (pandas.DataFrame({"when": HOURS, "load": LEVELS}), 1),
        ({"file": pandas.DataFrame({"a": LEVELS, "b": 1}, HOURS), "column": "a"}, 1),
    ],
)
def test_a_trace(data, step):
    assert (demand(data).trace, demand(data).step) == ((850, Decimal("1.234"), 3), step)


def test_series_in_an_index_are_added_up_and_an_override_takes_one_too():
    hosts = pandas.Series(range(6), pandas.MultiIndex.from_product([HOURS, ["a", "b"]], names=["time", "host"]))
    assert planner.build({"subsystems": [WEB]}, overrides={"demand": hosts}).demand.trace == (1, 5, 9)


def test_tables_of_subsystems_and_of_classes():
    mttf = pandas.to_timedelta(["99 h", "999 h"])
    classes = pandas.DataFrame({"mttf": mttf, "mttr (h)": 1, "capacity": [np.nan, np.nan]}, index=["a", "b"])
    prices = pandas.DataFrame({"name": ["b", "a"], "cost": [1.234, 850]})
    tiers = pandas.DataFrame({"name": ["x", "y"], "hardware": ["a", "b"], "count": [1.0, 2.0]})
    evaluation = planner.evaluate(planner.build({"subsystems": tiers, "hardware": {"file": classes, "join": prices}}))
    assert (evaluation.cost, evaluation.unavailability) == (Decimal("852.468"), pytest.approx(1 - 0.99 * (1 - 1e-6)))
    frame = pandas.DataFrame([WEB])
    assert (
        planner.load(frame).subsystems
        == planner.build(frame).subsystems
        == planner.build({"subsystems": [WEB]}).subsystems
    )


@pytest.mark.parametrize(
    ("fit", "file"),
    [
        (planner.fit_rates, "field-data/drives.csv"),
        (planner.fit_life, "field-data/fans.csv"),
        (planner.fit_growth, "field-data/bugs.csv"),
        (planner.fit_incidents, "cluster/incidents.csv"),
    ],
)
def test_the_fits(fit, file, scenarios):
    frame = pandas.read_csv(scenarios / file, comment="#")
    assert planner.render(fit(frame), "csv") == planner.render(fit(scenarios / file), "csv")


def test_bare_lifetimes():
    for lives in ([1, 2, 6], pandas.Series([1, 2, 6])):
        assert planner.fit_life(lives, model="exponential").fits["exponential"].life.mean == pytest.approx(3)


def test_faults_are_short_and_name_the_row():
    with pytest.raises(planner.InputError, match=r"^the Series, line 2: demand: '-1' [^\n]*$"):
        demand(pandas.Series([1, -1, *range(1000)]))
    with pytest.raises(planner.InputError, match="has no rows"):
        planner.fit_rates(pandas.DataFrame())
    with pytest.raises(TypeError, match="a path, a DataFrame or a Series, not a dict"):
        planner.fit_rates({})
