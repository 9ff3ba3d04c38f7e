"""A number with no unit, beside others that have one."""

import pytest

from planner.readers.load import build
from planner.scenario.errors import InputError
from tests.readers.reading import write

WEB = {"name": "web", "cost": 1, "availability": 0.9, "capacity": "2 kqps"}


@pytest.mark.parametrize(
    "top",
    [
        {"demand": 199},
        {"demand": [{"level": 3, "share": 1}, {"level": 9, "share": 1}]},
        {"demand": "low.csv"},
        {"demand": "9 kqps", "promised": 8},
        {"subsystems": [WEB | {"demand": 9}]},
    ],
)
def test_a_demand_under_a_tenth_of_a_unit_is_refused(tmp_path, top):
    write(tmp_path, "low.csv", "load\n3\n9\n")
    with pytest.raises(InputError, match="has no unit, but is compared with kqps"):
        build({"subsystems": [WEB]} | top, folder=tmp_path)


@pytest.mark.parametrize("demand", [200, [{"level": 3, "share": 1}, {"level": 200, "share": 1}], "high.csv"])
def test_a_larger_demand_is_counted_singly(tmp_path, demand):
    write(tmp_path, "high.csv", "load\n3\n200\n")
    scenario = build({"subsystems": [WEB], "demand": demand}, folder=tmp_path)
    assert float(scenario.demand.peak) / scenario.hardware["web"].capacity[""] == pytest.approx(0.1)


def test_a_limit_takes_the_unit_of_a_header_only_where_that_is_likely(tmp_path):
    write(tmp_path, "t.csv", "name,cost,availability,Power (kW)\na,1,0.9,0.5\n")
    assert build({"subsystems": "t.csv", "goal": {"limits": {"power": 5}}}, folder=tmp_path).goal.limits == {"power": 5}
    with pytest.raises(InputError, match="has no unit, but is compared with kW"):
        build({"subsystems": "t.csv", "goal": {"limits": {"power": 5000}}}, folder=tmp_path)
