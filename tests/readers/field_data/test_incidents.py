import json
import random
from fractions import Fraction

import pytest

import planner

ROWS = """start,end,component
2026-01-13 00:00,2026-01-13 01:00,web
2026-01-13 01:00,2026-01-13 02:00,Web.
2026-01-13 00:10,2026-01-13 00:20,"web, db"
2026-01-23 00:00,2026-01-23 04:00,db
"""


@pytest.fixture
def fitted(tmp_path):
    def fit(text, **options):
        (tmp_path / "incidents.csv").write_text(text, encoding="utf-8")
        return planner.fit_incidents(tmp_path / "incidents.csv", **options)

    return fit


def test_figures(fitted):
    found = json.loads(planner.render(fitted(ROWS), "json"))
    db, web = found["components"]
    assert web == {"name": "web", "failures": 1, "downtime_hours": 2, "mttr_hours": 2, "mttf_hours": 242}
    assert (db["failures"], db["downtime_hours"], found["of"]) == (2, pytest.approx(25 / 6), "service")
    assert fitted(ROWS, period="100 d").components["web"].mttf == 2398


def test_merging_against_a_count_of_minutes(fitted):
    draw = random.Random(1)
    spans = [(start, start + draw.randrange(1, 9)) for start in draw.choices(range(1000), k=150)]
    down = {minute for span in spans for minute in range(*span)}
    text = "".join(f"{1_800_000_000 + 60 * start},{1_800_000_000 + 60 * end}\n" for start, end in spans)
    history = fitted(f"downtime_start,downtime_end\n{text}").components["all"]
    assert (len(history.outages), history.downtime * 60) == (sum(each - 1 not in down for each in down), len(down))


@pytest.mark.parametrize(
    "text",
    [
        "Started At,Resolved At\n2026-01-12T23:30:00Z,2026-01-13T02:00:00+01:00",
        "Start (UTC);End (UTC)\n12.01.2026 23:30;13.01.2026 01:00",
        "Created,Resolved\n1/12/26 11:30 PM,1/13/26 1:00 AM",
        "Created,Resolved\n12/Jan/26 11:30 PM,13/Jan/26 1:00 AM",
        "opened,closed\n12/01/2026 23:30,13/01/2026 01:00",
        'from,to\n"Jan 12, 2026 18:30 -0500","Jan 13, 2026 01:00 UTC"',
        "Start date,Start time,End date,End time\n2026-01-12,23:30,2026-01-13,01:00",
        "start,duration (min)\n2026-01-12 23:30,90",
        "startedAt,endedAt\n1768260600000,1768266000000",
        "start,end\n46034.979166667,46035.041666667",
        "created_at,impact_start,resolved_at\n2026-01-13 00:15,2026-01-12 23:30,2026-01-13 01:00",
    ],
)
def test_times_as_programs_write_them(fitted, text):
    assert fitted(text).components["all"].outages == [(1_768_260_600, 1_768_266_000)]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("01/02/2026 10:00,01/02/2026 11:00", "line 2: start: '01/02/2026 10:00' may have the day or the month first"),
        ("13/02/2026 10:00,02/14/2026 11:00", "in another order"),
        ("2026-01-02 10:00,2026-01-02 09:00", "is before the start"),
        ("2026-01-02 10:00,2026-01-02 11:00\n2026-01-03 10:00,", "still open"),
        ("2026-01-02 10:00,2026-01-02 11:75", "is not a date and time"),
        ("2026-01-02 10:00 PST,2026-01-02 14:00 EST", "another time zone"),
        ("2026-01-02 10:00,2026-01-02T11:00Z", "another time zone"),
        ("2026-01-02,2026-01-02", "with their time of day"),
        ("2026-01-02 10:00,2028-01-02 11:00", "longer than --period"),
    ],
)
def test_refusals(fitted, rows, words):
    with pytest.raises(planner.InputError) as error:
        fitted(f"start,end\n{rows}\n", period="1 year")
    assert words in str(error.value)


def test_only_a_header_for_incidents_says_that_there_were_none(fitted):
    assert fitted("Started,Resolved\n", period="1 year").components == {}
    with pytest.raises(planner.InputError, match="lists no incident"):
        fitted("error: not logged in\n", period="1 year")


def test_failures_of_hosts_are_said_to_be_of_single_units(fitted):
    result = fitted(ROWS.replace("component", "host"), period="100 d")
    assert json.loads(planner.render(result, "json"))["of"] == "units"
    assert "{mttf: 1598 h, mttr: 2.056 h}" in planner.render(result)


def test_outages_take_a_components_incidents_and_those_of_none(tmp_path):
    (tmp_path / "incidents.csv").write_text(f"{ROWS}2026-01-20 00:00,2026-01-20 01:00,\n")

    def outages(**keys):
        web = {"name": "web", "cost": 1, "availability": "100%", "outages": {"incidents": "incidents.csv", **keys}}
        return planner.build({"subsystems": [web]}, folder=tmp_path).subsystems[0].outages

    assert outages(component="WEB", period="100 d").unavailability == Fraction(3, 2400)
    assert (outages().mttr, outages().mttf) == (Fraction(7, 3), Fraction(237, 3))
    for keys, words in (({"component": "wbe"}, "Did you mean 'web'"), ({"mttr": "1 h"}, "Keep one of the two")):
        with pytest.raises(planner.InputError, match=words):
            outages(**keys)
