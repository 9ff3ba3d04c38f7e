import datetime
import json
import random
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
    assert "are added up" in scenario.warnings[0]
    assert len(table(tmp_path, text, series="none").demand.trace) > 2


@pytest.mark.parametrize(
    ("text", "warnings"),
    [
        ("time,value|00:00,1|12:00,2|00:00,3|12:00,4", 1),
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


def test_a_gap_in_one_series_leaves_what_the_others_had(tmp_path):
    text = "hour,host,value|1,a,1|1,b,No data|2,a,2|2,b,20|3,a,undefined|3,b,9"
    assert table(tmp_path, text).demand.trace == (1, 22, 9)
    assert table(tmp_path, text, where={"Host": "B"}).demand.trace == (20, 9)


def test_a_column_for_each_series(tmp_path):
    text = "hour,a (kqps),b (qps),c (qps)|1,1,500,|2,2,250,250"
    assert table(tmp_path, text, column=["a", "b"]).demand.trace == (1.5, 2.25)
    assert table(tmp_path, text, column="all").demand.trace == (1.5, 2.5)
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
    assert (scenario.demand.trace, scenario.demand.step) == ((70, 32, 30, 10000), Fraction(1, 60))
    assert ["2 series are added up" in scenario.warnings[0], "NaN add nothing" in scenario.warnings[1]] == [True, True]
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
        ([[1, "1"]], {"isPartial": True}, {}, "marked as partial"),
        ([[1, "1"]], {"warnings": ["results truncated due to limit"]}, {}, "truncated"),
        ([[n, str(n // 2)] for n in range(20)], {}, {}, "Query its rate"),
        ([[1, "1"]], {}, {"column": "x"}, "does not apply"),
        ([[1, "1"]], {}, {"where": {"pod": "x"}}, "holds: 'p0'"),
    ],
)
def test_faults_of_a_reply(tmp_path, values, top, source, words):
    with pytest.raises(InputError, match=words):
        read(reply(tmp_path, values, **top), **source)


LOAD = (2, 4, 9, 6, 5, 3)
START = datetime.datetime(2027, 1, 12, 23, 50, tzinfo=datetime.UTC)
CLOCKS = {
    "iso": lambda at: at.isoformat(),
    "german": lambda at: f"{at:%d.%m.%Y %H:%M:%S}",
    "american": lambda at: f"{at:%m/%d/%Y %I:%M:%S %p}",
    "words": lambda at: f"{at:%d %b %Y %H:%M:%S}",
    "unix": lambda at: f"{at.timestamp():.0f}",
    "milliseconds": lambda at: f"{at.timestamp() * 1000:.0f}",
    "serial": lambda at: f"{at.timestamp() / 86400 + 25569:.8f}",
}


@pytest.mark.parametrize("clock", CLOCKS)
@pytest.mark.parametrize("named", [True, False])
def test_hosts_that_are_sampled_seconds_apart_are_added_up(tmp_path, clock, named):
    rows = [
        f"{host}," * named + f"{CLOCKS[clock](START + datetime.timedelta(seconds=300 * n + lag))},{load}"
        for host, lag in {"a": 0, "b": 7, "c": -4}.items()
        for n, load in enumerate(LOAD)
    ]
    demand = table(tmp_path, "|".join(["host," * named + "time,value", *rows])).demand
    assert (demand.trace, demand.step) == (tuple(3 * load for load in LOAD), Fraction(1, 12))


def test_times_of_day_seconds_apart_over_two_days(tmp_path):
    rows = [f"{host},{hour}:00:0{lag},{n}" for lag, host in enumerate("ab") for n, hour in enumerate((9, 10, 9, 10))]
    assert table(tmp_path, "|".join(["host,time,value", *rows])).demand.trace == (0, 2, 4, 6)


@pytest.mark.parametrize("seed", range(20))
def test_hosts_with_lags_jitter_and_gaps_add_up_to_what_they_served(tmp_path, seed):
    draw = random.Random(seed)
    served = [{n: draw.randint(1, 99) for n in range(15) if not host or draw.random() < 0.9} for host in range(5)]
    lags = [draw.uniform(0, 25) for _ in served]
    series = [
        [[round(1.8e9 + 60 * n + lag + draw.uniform(-2, 2), 3), str(value)] for n, value in each.items()]
        for each, lag in zip(served, lags, strict=True)
    ]
    assert read(reply(tmp_path, *series)).demand.trace == tuple(sum(s.get(n, 0) for s in served) for n in range(15))


def test_a_series_that_is_sampled_less_often_counts_in_between(tmp_path):
    path = reply(tmp_path, [[60 * n, "1"] for n in range(7)], [[0, "10"], [180, "30"], [360, "20"]])
    assert read(path).demand.trace == (11, 31, 31, 31, 31, 31, 21)


@pytest.mark.parametrize("times", ["0 5 10 15 20 25 30 35", "0 1 2 3 4 40 41 42 43 44", "0 1 9 14 16 29 30 47"])
def test_one_series_with_uneven_times_is_not_added_up(tmp_path, times):
    rows = [f"{DAY} 10:{int(minute):02}:00,7" for minute in times.split()]
    assert set(table(tmp_path, "|".join(["time,value", *rows])).demand.trace) == {7}


@pytest.mark.parametrize("time", [f"{DAY} 1{{}}:00", "2027-01-0{}"])
def test_rows_that_stand_twice_count_once(tmp_path, time):
    text = "time,value|" + "|".join(f"{time.format(n)},{n}" for n in (1, 2, 3, 2, 3, 4))
    assert table(tmp_path, text).demand.trace == (1, 2, 3, 4)
    assert table(tmp_path, text, series="add").demand.trace == (1, 4, 6, 4)


def test_hosts_that_happen_to_serve_the_same_are_no_copies(tmp_path):
    unnamed = f"time,value|{DAY} 10:00,1|{DAY} 10:00,2|{DAY} 11:00,9|{DAY} 11:00,9"
    assert table(tmp_path, unnamed).demand.trace == (3, 18)
    numbered = f"id,time,value|1,{DAY} 10:00,9|2,{DAY} 10:00,9|1,{DAY} 11:00,4|2,{DAY} 11:00,4"
    assert table(tmp_path, numbered, column="value").demand.trace == (18, 8)


@pytest.mark.parametrize(("day", "trace"), [("2026-10-25", (1, 2, 3, 4)), ("2026-06-10", (4, 6))])
def test_a_trace_of_the_repeated_hour_alone(tmp_path, day, trace):
    text = f"time,value|{day} 02:00,1|{day} 02:30,2|{day} 02:00,3|{day} 02:30,4"
    assert table(tmp_path, text).demand.trace == trace


@pytest.mark.parametrize(
    "text", [f"date,value|{DAY},1|{DAY},2|2027-01-02,3|2027-01-02,4", "hour,id,value|1,1,1|2,1,2|1,2,3|2,2,4"]
)
def test_repeated_times_that_may_be_series_are_refused(tmp_path, text):
    with pytest.raises(InputError, match="series: add"):
        table(tmp_path, text, column="value")
    assert table(tmp_path, text, column="value", series="none").demand.trace == (1, 2, 3, 4)
    assert sum(table(tmp_path, text, column="value", series="add").demand.trace) == 10


def test_a_workbook_with_the_date_and_the_time_apart(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Host", "Date", "Time", "Hits"])
    for second, host in enumerate("ab"):
        for minute in (0, 5, 10):
            book.active.append([host, datetime.date(2027, 1, 1), datetime.time(9, minute, second), minute])
    book.save(tmp_path / "t.xlsx")
    assert read(tmp_path / "t.xlsx", column="Hits").demand.trace == (0, 10, 20)


@pytest.mark.parametrize(
    ("text", "source"),
    [
        ("hour,le,value|1,0.1,3|1,+Inf,5|2,0.1,4|2,+Inf,8", {}),
        ("hour,series,value|1,{le=0.1},3|1,{le=+Inf},5|2,{le=0.1},4|2,{le=+Inf},8", {}),
        ("hour,0.1,+Inf|1,3,5|2,4,8", {"column": "all"}),
    ],
)
def test_of_a_histogram_only_the_last_bucket_counts(tmp_path, text, source):
    assert table(tmp_path, text, **source).demand.trace == (5, 8)


def labelled(folder, *series):
    result = [
        {"metric": labels, "values": [[n, str(value)] for n, value in enumerate(each)]} for labels, each in series
    ]
    return read(write(folder, "r.json", json.dumps({"data": {"result": result}}))).demand.trace


def test_the_labels_of_a_reply(tmp_path):
    assert labelled(tmp_path, ({"le": "1"}, [3, 4]), ({"le": "+Inf"}, [5, 8])) == (5, 8)
    assert labelled(tmp_path, ({"pod": "a"}, [3, 4]), ({"pod": "a"}, [3, 4, 5])) == (3, 4, 5)
    assert labelled(tmp_path, ({"__name__": "session_count"}, [5, 8, 7, 9, 6])) == (5, 8, 7, 9, 6)
    assert len(labelled(tmp_path, ({}, [5] * 15 + [6] * 15))) == 30
    with pytest.raises(InputError, match="no bucket"):
        labelled(tmp_path, ({"le": "1"}, [3, 4]))
    with pytest.raises(InputError, match="Query its rate"):
        labelled(tmp_path, ({"__name__": "requests_total"}, [*range(50, 60), *range(10)]))


def test_remarks_on_the_rows_of_one_series_are_no_series(tmp_path):
    rows = "|".join(f"{DAY} 10:{minute:02}:00,{word},7" for minute, word in enumerate("abbcacbaccababcbbaca"))
    assert table(tmp_path, f"time,status,value|{rows}").demand.trace == (7,) * 20
    with pytest.raises(InputError, match="keep no step"):
        table(tmp_path, f"time,host,value|{rows}")
