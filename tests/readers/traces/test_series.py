import datetime
import json
from fractions import Fraction

import openpyxl
import pytest

from planner.readers.load import build
from planner.scenario.errors import InputError
from tests.readers.reading import write

WEB = {"name": "a", "cost": 1, "availability": 0.9, "capacity": 1}
DAY = "2027-01-01"


def read(path, **source):
    return build({"demand": {"file": str(path)} | source, "subsystems": [WEB]})


def table(folder, text, **source):
    return read(write(folder, "t.csv", text.replace("|", "\n")), **source)


@pytest.mark.parametrize(
    "text",
    [
        f"host,time,value|a,{DAY} 10:00,1|a,{DAY} 11:00,2|b,{DAY} 10:00,10|b,{DAY} 11:00,20",
        f"host,time,value|late,{DAY} 11:00,20|a,{DAY} 10:00,11|a,{DAY} 11:00,2",
        f"time,value|{DAY}T10:00Z,1|{DAY}T10:00Z,10|{DAY}T11:00Z,2|{DAY}T11:00Z,20",
        "ts,pod,time,value|x,a,1800000000,1|x,b,1800000000,10|x,a,1800003600,2|x,b,1800003600,20",
        "Series;Date;Time;Value|a;1.2.2027;10:00;1|b;1.2.2027;10:00;10|a;1.2.2027;11:00;2|b;1.2.2027;11:00;20",
        "hour,site,value|1,a,1|1,b,10|2,a,2|2,b,20",
        "time,value|10:00,1|10:00,10|11:00,2|11:00,20",
    ],
)
def test_rows_that_share_a_time_are_added_up(tmp_path, text):
    scenario = table(tmp_path, text)
    assert (scenario.demand.trace, scenario.demand.step) == ((11, 22), 1)
    assert "added up, as up to 2 series" in scenario.warnings[0]
    assert len(table(tmp_path, text, series="none").demand.trace) > 2


@pytest.mark.parametrize(
    ("text", "warnings"),
    [
        ("time,value|00:00,1|12:00,2|00:00,3|12:00,4", 1),
        (f"date,value|{DAY},1|{DAY},2|2027-01-02,3|2027-01-02,4", 1),
        (f"date,hour,value|{DAY},1,1|{DAY},2,2|2027-01-02,1,3|2027-01-02,2,4", 0),
        ("when,time,value|Mon,00:00,1|Mon,12:00,2|Tue,00:00,3|Tue,12:00,4", 0),
    ],
)
def test_a_clock_that_comes_round_again_is_one_series(tmp_path, text, warnings):
    scenario = table(tmp_path, text)
    assert (scenario.demand.trace, len(scenario.warnings)) == ((1, 2, 3, 4), warnings)


@pytest.mark.parametrize("hosts", ["a", "ab"])
def test_the_hour_that_comes_twice_in_autumn_is_not_doubled(tmp_path, hosts):
    hours = [0, 1, 2, *range(2, 24)]
    text = "time,host,value|" + "|".join(f"2027-10-31 {hour:02}:00,{host},5" for host in hosts for hour in hours)
    assert table(tmp_path, text).demand.trace == (5 * len(hosts),) * 25


def test_a_time_at_which_one_series_has_a_gap_is_left_out(tmp_path):
    text = "hour,host,value|1,a,1|1,b,No data|2,a,2|2,b,20|3,a,undefined|3,b,9"
    assert table(tmp_path, text).demand.trace == (22,)
    assert table(tmp_path, text, where={"Host": "B"}).demand.trace == (20, 9)


def test_a_column_for_each_series(tmp_path):
    text = "hour,a (kqps),b (qps),c (qps)|1,1,500,|2,2,250,250"
    assert table(tmp_path, text, column=["a", "b"]).demand.trace == (1.5, 2.25)
    assert table(tmp_path, text, column="all").demand.trace == (2.5,)
    with pytest.raises(InputError, match="column: all"):
        table(tmp_path, text)


def test_shortened_numbers(tmp_path):
    assert table(tmp_path, "hour,hits|1,950|2,1.20 K|3,2.5 Mil|4,1 Bil").demand.trace == (950, 1200, 2.5e6, 1e9)


@pytest.mark.parametrize("suffix", ["Tsd", "B", "kqps"])
def test_a_suffix_on_some_cells_is_not_the_unit_of_the_others(tmp_path, suffix):
    with pytest.raises(InputError, match=f"line 3.*ends in '{suffix}'"):
        table(tmp_path, f"hour,hits|1,950|2,1.2 {suffix}")


def test_a_workbook_with_times_of_day(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Time", "Hits"])
    for hour, minute in ((23, 30), (23, 45), (0, 0), (0, 15)):
        book.active.append([datetime.time(hour, minute), 7])
    book.save(tmp_path / "t.xlsx")
    assert read(tmp_path / "t.xlsx").demand.step == Fraction(1, 4)


def reply(folder, *series, **top):
    result = [{"metric": {"pod": f"p{n}"}, "values": values} for n, values in enumerate(series)]
    return write(
        folder, "r.json", json.dumps({"status": "success", "data": {"resultType": "matrix", "result": result}} | top)
    )


def test_a_prometheus_reply(tmp_path):
    first = [[1800000060.5, "1.200"], [1800000120.5, "NaN"], [1800000180.5, "1e+03"]]
    path = reply(tmp_path, first, [[1800000000.5, "7"], [1800000060.5, "2"], [1800000120.5, "3"]])
    scenario = read(path, factor=10)
    assert (scenario.demand.trace, scenario.demand.step) == ((70, 32, 10000), Fraction(1, 60))
    assert ["2 series are added up" in scenario.warnings[0], "1 of 4 times" in scenario.warnings[1]] == [True, True]
    alone = build({"demand": str(path), "subsystems": [WEB]}, {"demand.where.pod": "p1"})
    assert (alone.demand.trace, alone.warnings) == ((7, 2, 3), ())


@pytest.mark.parametrize(
    ("values", "top", "source", "words"),
    [
        ([[1, "+Inf"]], {}, {}, "at 1: '\\+Inf'"),
        ([[1, "-2"]], {}, {}, "negative"),
        ([[1, "1,200"]], {}, {}, "not a number"),
        ([[1, "NaN"]], {}, {}, "no time has a value"),
        ([[1, "1"], [1, "2"]], {}, {}, "twice"),
        ([[1]], {}, {}, "not \\[time, value\\]"),
        ([], {"status": "error", "error": "bad step"}, {}, "the query failed: 'bad step'"),
        ([], {"data": {"resultType": "vector", "result": []}}, {}, "query_range"),
        ([], {"data": {"resultType": "matrix", "result": []}}, {}, "matched no series"),
        ([], {"data": 1}, {}, "not a Prometheus reply"),
        ([[1, "1"]], {}, {"column": "x"}, "does not apply"),
        ([[1, "1"]], {}, {"where": {"pod": "x"}}, "holds: 'p0'"),
    ],
)
def test_faults_of_a_reply(tmp_path, values, top, source, words):
    with pytest.raises(InputError, match=words):
        read(reply(tmp_path, values, **top), **source)
