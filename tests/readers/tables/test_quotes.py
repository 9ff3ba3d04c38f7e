"""Quotes as vendors send them."""

import datetime
from fractions import Fraction

import openpyxl
import pytest

import planner
from planner.readers.spelling import quotes
from planner.readers.spelling.numerals import Notation
from planner.scenario.errors import InputError

YEARS = {"schedule": {"years": 2, "start": "2027-01-01"}, "goal": {"target": "99%"}}


@pytest.fixture
def read(tmp_path):
    def read(text, top=None, **source):
        (tmp_path / "q.csv").write_text(text.replace("|", "\n"), encoding="utf-8")
        hardware = {"file": "q.csv", "defaults": {"mttf": "1 year", "mttr": "1 h"}} | source
        data = {"hardware": hardware, "subsystems": [{"name": "web", "hardware": "all"}]}
        return planner.build(data | (top or {}), folder=tmp_path)

    return read


def prices(scenario):
    return {name: (unit.cost, *unit.price_breaks) for name, unit in scenario.hardware.items()}


@pytest.mark.parametrize(
    ("text", "unit", "days"),
    [
        *((text, "", 42) for text in ("4-6 weeks", "4 – 6 wks", "4 to 6 weeks ARO", "approx. 6 weeks", "4w-6w")),
        *((text, "", 56) for text in ("8 wks ARO", "8 weeks after receipt of order", "8 wks (ARO)")),
        ("4-6", "weeks", 42),
        ("6", "weeks ARO", 42),
        ("5-10 working days", "", 14),
        ("3", "business days", 5),
        ("In stock", "", 0),
    ],
)
def test_a_lead_time_is_the_longest_that_it_may_be(text, unit, days):
    assert quotes.lead_time(text, Notation("plain", unit)) == 24 * days


@pytest.mark.parametrize(
    "headers",
    [
        "Price 1-9,Price 10+",
        "Unit price,Unit price (10 or more)",
        "Price (qty 1–9) [USD],Price (qty 10–49) [USD]",
        "price_1_9,price_10_plus",
        "1-9 units,10+ units",
        "Price <10,Price ≥10",
        "Cost up to 9,Cost over 9",
        "Price,Price from 10 pcs",
    ],
)
def test_columns_of_tiers_are_price_breaks(read, headers):
    assert prices(read(f"Model,{headers}|a,100,90|b,200,")) == {"a": (100, (10, 90)), "b": (200,)}


@pytest.mark.parametrize("header", ["Price 2026-27", "Price 1-3 years", "Monthly price 10+", "Cores 8-16"])
def test_other_ranges_in_a_header_are_no_tiers(read, header):
    scenario = read(f"Model,Price,{header}|a,100,9")
    assert prices(scenario) == {"a": (100,)} and header in scenario.warnings[0]


def test_no_fewer_are_sold_than_the_first_price_is_for(read):
    units = read("Model,Price 5-9,Price 10+,MOQ|a,100,90,|b,,80,2|c,70,60,6").hardware.values()
    assert [(unit.cost, unit.min_order) for unit in units] == [(100, 5), (80, 10), (70, 6)]
    with pytest.raises(InputError, match="Price for a few"):
        read("Model,Price for a few,Price 10+|a,100,90")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("List price,Discount,Price 10+|a,100,20%,90", (80, (10, 72))),
        ("Price,Discount (%)|a,100,20", (80,)),
        ("Price,Discount|a,100,-20%", (80,)),
        ("List price,Discount,Net price|a,100,20%,75", (75,)),
        ("List price,Discount,Net price|a,100,20%,", (80,)),
        ("MSRP,Discount,Cost|a,100,20%,80", (80,)),
        ("List price,Discount,Price 1-9,Price 10+|a,100,20%,80,70", (80, (10, 70))),
        ("Price,Discount|a,100,$20", (100,)),
    ],
)
def test_a_discount_is_taken_off_once(read, text, expected):
    assert prices(read(f"Model,{text}")) == {"a": expected}


def test_a_lead_time_stops_a_run_only_where_it_matters(read):
    text = "Model,Price,Lead time|a,1,TBC|b,2,when the ship is in"
    found = planner.schedule(read(text, YEARS))
    assert (list(found.scenario.hardware), found.periods[0].order[0].order_by) == (["a", "b"], None)
    with pytest.raises(InputError, match="lead_time: is not known"):
        read("Model,Price,Lead time,End of sale|a,1,TBC,2027-06-01", YEARS)


def test_a_last_order_needs_a_start_and_allows_for_the_lead_time(read):
    text = "Model,Price,Lead time,Last order|a,1,31 d,2027-12-01|b,1,32 d,2027-11-29|c,1,0 d,2026-12-31"
    units = read(text, YEARS).hardware.values()
    assert [(unit.sold_until, unit.stock) for unit in units] == [(1, None), (0, None), (None, 0)]
    with pytest.raises(InputError, match="start: 2027"):
        read(text, {"schedule": {"years": 2}})


def test_a_repair_cost_that_others_have_is_never_taken_as_nothing(read):
    scenario = read("Model,Price,Repair cost|a,1,300|b,1,", YEARS)
    assert {name: unit.running_cost for name, unit in scenario.hardware.items()} == {"a": Fraction(300, 8760)}


def test_the_quote_goes_through_to_the_order(read):
    text = "Quote no: Q-17,,Valid until,31 Dec 2026||Part,Description,Price,Quote|a,=1U server,5,|b,other,9,Q-18"
    for result in (planner.plan(read(text, {"goal": {"target": "99%"}})), planner.schedule(read(text, YEARS))):
        line = planner.tables(result)["order"].iloc[0]
        assert list(line[["description", "quote_number", "valid_until"]]) == ["=1U server", "Q-17", "2026-12-31"]


def test_descriptions_never_stop_a_table_that_opened_without_them(read, tmp_path):
    (tmp_path / "more.csv").write_text("Model,Description,Owned\na,ours,1\n")
    assert list(read("Model,Description,Price|a,one,1|a,two,1", join="more.csv").hardware) == ["a"]
    assert list(read("Description,Price|big box,1").hardware) == ["big box"]


def test_each_sheet_can_have_its_own_columns(tmp_path):
    book = openpyxl.Workbook()
    for title, rows in {
        "Acme": [("Model", "Price", "Street", "Expires"), ("a", 9, 5, datetime.date(2027, 1, 31))],
        "Bolt": [("Art", "Artikel", "Preis"), ("neu", "b", 7), ("alt", "c", 1)],
    }.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "q.xlsx")
    (tmp_path / "ours.csv").write_text("Model,Price,Owned\nold,3,1\n")
    own = {"Bolt": {"columns": {"name": "Artikel", "cost": "Preis"}, "where": {"Art": "neu"}}}

    def read(sheets):
        hardware = {"file": "q.xlsx", "sheets": sheets, "join": "ours.csv", "defaults": {"availability": "99%"}}
        return planner.build(
            {"hardware": hardware, "subsystems": [{"name": "web", "hardware": "all"}]}, folder=tmp_path
        )

    scenario = read(own | {"Acme": {"columns": {"cost": "Street"}}})
    assert prices(scenario) == {"a": (5,), "b": (7,), "old": (3,)}
    assert scenario.hardware["a"].quote.valid_until == datetime.date(2027, 1, 31)
    with pytest.raises(InputError, match="Did you mean 'Acme'"):
        read(own | {"Acne": {"columns": {"cost": "Street"}}})
