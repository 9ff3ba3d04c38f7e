"""A figure that a row lacks is never 0 or endless, and a price per time is never a purchase."""

from fractions import Fraction

import pytest

from planner.readers.load import build
from planner.readers.written_out import written_out
from planner.scenario.errors import InputError
from tests.readers.reading import write

YEARS = {"schedule": {"years": 1}}
POWER = {"goal": {"limits": {"power": 99}}}


@pytest.fixture
def read(tmp_path):
    def read_with(text, hardware="all", top=None, subsystem=None, defaults=None, **source):
        """Several tables are parted by `||`, and joined."""
        first, *join = (write(tmp_path, f"{n}.csv", t.replace("|", "\n")).name for n, t in enumerate(text.split("||")))
        table = {"file": first, "join": join or None, "defaults": {"availability": 0.9} | (defaults or {})} | source
        subsystems = [{"name": "s", "hardware": hardware} | (subsystem or {})]
        data = {"horizon": "1 year", "hardware": table, "subsystems": subsystems} | (top or {})
        return build(data, folder=tmp_path)

    return read_with


@pytest.mark.parametrize(
    ("text", "more", "lack"),
    [
        ("name,cost|a,9||name,Our best offer|b,1", {"defaults": {"running_cost": "1/h"}}, "cost"),
        ("name,cost|a,9||name,Source|b,x", {"defaults": {"running_cost": "1/h"}}, "cost"),
        ("name,cost|a,9||name,Opex (per h)|b,1", {}, "cost"),
        ("name,cost|a,9||name,Monthly cost,Summe netto|b,1,5000", {}, "cost"),
        ("name,cost,Opex (per h)|a,9,1|b,1,", {}, "running_cost"),
        ("name,cost,Opex (per h)|a,9,1||name,cost|b,1", {}, "running_cost"),
        ("name,cost,capacity|a,9,1|b,1,", {"top": {"demand": 5}}, "capacity"),
        ("name,cost,power|a,9,1|b,1,", {"top": POWER}, "uses.power"),
        ("name,cost,Service life|a,9,3 years|b,1,", {"top": YEARS}, "service_life"),
        ("name,cost,Service life|a,9,3 years||name,owned|b,4", {"top": YEARS}, "service_life"),
    ],
)
def test_a_row_that_lacks_what_others_have(read, text, more, lack):
    scenario = read(text, **more)
    assert list(scenario.hardware) == ["a"]
    assert any(each.startswith(f"Left out for lack of {lack}") and each.endswith("b.") for each in scenario.warnings)
    with pytest.raises(InputError, match=f"'b' .* lacks {lack}"):
        read(text, ["a", "b"], **more)


@pytest.mark.parametrize(
    ("text", "more", "key"),
    [
        ("name,Monthly cost,Upfront fee|a,1,900", {}, "cost"),
        ("name,Betrag|a,900 €", {"defaults": {"running_cost": "1/h"}}, "cost"),
        ("name,cost,Support (USD per year)|a,1,900", {"columns": {"support": "none"}}, "running_cost"),
        ("name,cost,Threads|a,1,8", {"top": {"demand": 400}}, "capacity"),
        ("name,cost,Expected life|a,1,3 years", {"top": YEARS}, "service_life"),
    ],
)
def test_a_column_that_is_not_read_may_hold_the_figure(read, text, more, key):
    header = text.partition("|")[0].rpartition(",")[2]
    for hardware in ("all", "a"):
        with pytest.raises(InputError) as caught:
            read(text, hardware, **more)
        assert f"lacks {key} (is it under '{header}'?)" in str(caught.value)
    assert list(read(text, **more | {"columns": more.get("columns", {}) | {key: "none"}}).hardware) == ["a"]


@pytest.mark.parametrize(
    ("text", "more"),
    [
        ("name,cost|a,9||name,Monthly price|b,1", {}),
        ("name,cost,Service life|a,9,3 years||name,Monthly price|b,1", {"top": YEARS}),
        ("name,Monthly cost,Upfront cost,Spot price|a,2,0,1|b,2,0,1", {}),
        ("name,cost,Service life,power|a,9,3 years,1|b,1,,", {}),
        ("name,cost,capacity|a,9,1|b,1,", {"top": {"demand": 5}, "subsystem": {"load": 0}}),
        ("name,cost,power|a,9,1|b,1,0", {"top": POWER}),
    ],
)
def test_a_figure_that_plays_no_part_is_not_missed(read, text, more):
    assert list(read(text, **more).hardware) == ["a", "b"]


def test_a_row_alone_is_held_to_its_column(read):
    with pytest.raises(InputError, match=r"lacks capacity.*load: 0"):
        read("name,cost,capacity|a,9,1|b,1,", "b", {"demand": 5})


def test_a_priced_resource_may_be_in_a_column_that_is_not_read(read):
    with pytest.raises(InputError, match="no unit uses 'power'"):
        read("name,cost,Watts|a,9,300", top={"resource_costs": {"power": "1/h"}})


@pytest.mark.parametrize(
    ("text", "top", "words"),
    [
        ("name,cost,availability,Threads|a,1,0.9,8", {"demand": 400}, "lacks capacity"),
        ("name,cost,availability,power|a,1,0.9,8|b,1,0.9,", POWER, "lacks uses.power"),
        ("name,cost,availability,Maintenance|a,1,0.9,2 h a month", {}, "maintenance"),
        ("name,cost,availability|a,1,0.9|a,1,0.9", {}, "already used"),
    ],
)
def test_a_table_of_subsystems(tmp_path, text, top, words):
    with pytest.raises(InputError, match=words):
        build({"subsystems": str(write(tmp_path, "t.csv", text.replace("|", "\n")))} | top)


def test_a_row_with_a_gap_is_not_written_into_a_scenario(tmp_path):
    write(tmp_path, "t.csv", "name,cost,Opex (per h),availability\na,9,1,0.9\nb,,1,0.9\n")
    assert written_out(tmp_path / "a.yaml", "hardware: t.csv", "hardware", tmp_path)[0] is None


def test_a_long_list_of_names_is_cut(read):
    scenario = read("name,cost|a,1|" + "|".join(f"b{n}," for n in range(300)))
    assert scenario.warnings == ("Left out for lack of cost: b0, b1, b2, b3, b4 and 295 more.",)


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("name,Price (monthly)|a,730", None),
        ("name,Daily price (USD)|a,24", None),
        ("name,Annual running cost|a,8760", None),
        ("name,Price per hour (USD)|a,1", None),
        ("name,Estimated monthly cost|a,730", {"running_cost": "Estimated monthly cost"}),
        ("name,linux_usd_hr|a,1", {"running_cost": "linux_usd_hr"}),
        ("name,price,unit|a,1,1\xa0Hour", None),
        ("name,PricePerUnit,Unit|a,1,Hrs", None),
        ("name,retailPrice,unitOfMeasure|a,100,100 Hours", None),
        ("name,price,UoM|a,730,1/Month", None),
        ("name,price,Billing|a,730,per server per month", None),
        ("name,Rate,unit|a,1,instance-hour", {"running_cost": "Rate"}),
        ("name,price,Einheit|a,730,monthly", {"period": "Einheit"}),
    ],
)
def test_a_price_per_time(read, text, columns):
    unit = read(text, columns=columns).hardware["a"]
    assert (unit.cost, unit.running_cost) == (0, 1)


def test_one_list_of_things_to_buy_and_to_rent(read):
    units = read("name,price,unit,Warranty|a,900,each,1 year|b,0.1,Hrs,1 year").hardware.values()
    assert [(unit.cost, unit.running_cost) for unit in units] == [(900, 0), (0, Fraction("0.1"))]


@pytest.mark.parametrize(
    ("text", "columns", "words"),
    [
        ("name,price,unit|a,1,GB-Mo", None, "for how long"),
        ("name,price,unit|a,1,Stunde|b,1,Hrs", None, "for how long"),
        ("name,price,unit|a,1,|b,1,Hrs", None, "for how long"),
        ("name,price,unit,Opex (per year)|a,1,Hrs,5", None, "running cost too"),
        ("name,price,Einheit|a,1,Hrs", None, "period: Einheit"),
        ("name,price,Term|a,1,12 months", None, "period: Term"),
        ("name,Linux per hour (USD)|a,1", {"cost": "Linux per hour (USD)"}, "belongs under running_cost"),
        ("name,Annual plan monthly|a,1", {"running_cost": "Annual plan monthly"}, "year or month"),
    ],
)
def test_a_period_in_doubt_is_refused(read, text, columns, words):
    with pytest.raises(InputError, match=words):
        read(text, "a", columns=columns)


def test_a_column_of_periods_can_be_left_unread(read):
    assert read("name,price,Backup|a,5,daily", columns={"period": "none"}).hardware["a"].cost == 5


def test_an_offer_that_stands_twice_counts_once(read):
    scenario = read("Line,name,cost,price_breaks|1,a,9,10: 8|2,b,7,|3,a,9,10: 8")
    assert (list(scenario.hardware), scenario.warnings[-1]) == (["a", "b"], "Rows that stand twice count once: a.")
