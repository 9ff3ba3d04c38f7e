from fractions import Fraction

import pytest

from planner.readers.load import build
from planner.scenario.errors import InputError
from tests.readers.reading import write


@pytest.fixture
def read(tmp_path):
    def read_with(text, capacity=1, promised=None, **source):
        subsystem = {"name": "a", "cost": 1, "availability": 0.9, "capacity": capacity}
        demand = {"file": str(write(tmp_path, "trace.csv", text))} | source
        return build({"demand": demand, "promised": promised, "subsystems": [subsystem]})

    return read_with


@pytest.mark.parametrize(
    "text",
    [
        "1200\n0.5\n1200\n",
        "1200\n0,5\n1200\n",
        ",value\n1,1200\n2,0.5\n3,1200\n",
        "value\n1.200\n0,5\n1200\n",
        "Traffic\n\nwhen,hits\n2027-01-01,1200\n2027-01-02,.5\n2027-01-03,1.2e3\nTotal,2400.5\n",
        "hour;hits\n1;1200\n2;0,5\n3;1200\n;2400,5\n",
        "hour,hits\n1,1200\n2,0.5\n3,\n4,1200\n",
        "hits\n1200 qps\n0.5 qps\n1.2 kqps\n",
    ],
)
def test_the_only_column_of_numbers_is_the_demand(read, text):
    demand = read(text).demand
    assert (demand.trace, demand.levels, demand.weights) == ((1200, 0.5, 1200), (0.5, 1200), (1, 2))


def test_gaps_are_named(read):
    assert "lines 3, 4" in read("hour,hits\n1,1\n2,\n3,NaN\n4,1\n").warnings[0]


def test_the_factor_comes_before_the_promise(read):
    assert read("hits\n3\n9\n6\n", factor="1/3", promised=2).demand.trace == (1, 2, 2)


@pytest.mark.parametrize(
    ("capacity", "source", "ratio"),
    [(2, {}, 3), ("2000 kW", {}, 3), ("2 MW", {"factor": 2}, 6), ("2000 kW", {"factor": 1000, "unit": "kW"}, 3)],
)
def test_the_unit_in_a_header(read, capacity, source, ratio):
    scenario = read("load_mw\n6\n", capacity, **source)
    assert scenario.demand.peak / scenario.hardware["a"].capacity[""] == ratio


@pytest.mark.parametrize(
    ("times", "minutes"),
    [
        (["2027-01-01T23:45:00Z", "2027-01-02T00:00:00Z", "2027-01-02T00:15:00Z"], 15),
        (["01/02/2027 11:00 PM", "02/02/2027 12:00 AM", "02/02/2027 1:00 AM"], 60),
        (["2027-01-03", "2027-01-02", "2027-01-01"], 1440),
        (["1800000000", "1800000060", "1800000120"], 1),
        (["46000", "46000.0416667", "46000.0833333"], 60),
        (["Mon", "Tue", "Wed"], 5),
    ],
)
def test_the_step_comes_from_the_timestamps(read, times, minutes):
    text = "time,hits\n" + "".join(f"{time},1\n" for time in times)
    scenario = read(text)
    assert scenario.demand.step == Fraction(minutes, 60)
    assert f"covers {minutes} min" in scenario.notes[0]
    assert read(text, step="2 h").demand.step == 2


@pytest.mark.parametrize(
    ("text", "capacity", "source", "words"),
    [
        ("reads,writes\n1,2\n", 1, {}, "2 columns could hold"),
        ("reads,writes\n1,2\n", 1, {"column": "raeds"}, "Did you mean 'reads'"),
        ("hits\n1\n-2\nx\n", 1, {}, "(?s)line 3.*negative.*line 4.*not a number"),
        ("hits\n1 kW\n2 TB\n", 1, {}, "cannot be compared"),
        ("load_mw\n6\n", "2 kW", {"factor": 1000}, "Add unit"),
        ("load_mw\n6\n", "2 kW", {"unit": "kW"}, "the column is in mw"),
        ("load\n6\n", "2 kW", {}, "Add the key unit"),
    ],
)
def test_refusals(read, text, capacity, source, words):
    with pytest.raises(InputError, match=words):
        read(text, capacity, **source)
