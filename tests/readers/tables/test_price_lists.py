from fractions import Fraction

import pytest

from planner.readers import limits
from planner.readers.load import build, load
from planner.scenario.errors import InputError
from tests.readers.reading import faults, file, only_fault, write

REGIONS = "Instance type,Region,Price|m1,east,1|m1,west,2|m2,east,3|m2,north,4"


@pytest.fixture
def read(tmp_path):
    def read_with(text, hardware="all", top=None, **source):
        table = {"file": str(write(tmp_path, "t.csv", text.replace("|", "\n"))), "defaults": {"availability": 0.9}}
        subsystems = [{"name": "s", "hardware": hardware}]
        return build({"horizon": "1 year", "hardware": table | source, "subsystems": subsystems} | (top or {}))

    return read_with


def costs(scenario):
    return {name: unit.cost for name, unit in scenario.hardware.items()}


def test_prices_per_time_in_words(read):
    rows = "a,$0.1179 hourly|b,$24 daily|c,$730 monthly|d,$8760 annually|e,$26280 per 3 years|f,unavailable"
    scenario = read(f"name,Rate|{rows}", columns={"running_cost": "Rate"})
    assert [unit.running_cost for unit in scenario.hardware.values()] == [Fraction("0.1179"), 1, 1, 1, 1]
    assert scenario.warnings == ("Left out for lack of a price: f.",)


def test_a_row_that_cannot_be_read_matters_only_if_it_is_wanted(read):
    text = "name,cost|a1,1|a2,ask us|b,£2|b,3|c,{4|" + "|".join(f"d{n},?" for n in range(limits.FAULTS + 1))
    assert read(text, "a1", {"currency": "USD"}).warnings == ()
    (warning,) = read(text, "a*").warnings
    assert "a2" in warning and "line 3" in warning and "'ask us' is not a number" in warning
    for wanted, words in (("a2", "line 3"), ("b", "already used"), ("d1*", "not a number")):
        with pytest.raises(InputError, match=words):
            read(text, wanted)


def test_a_faulty_override_of_a_row_is_an_error(tmp_path):
    write(tmp_path, "t.csv", "name,cost,availability\na,1,0.9\nb,1,0.9\n")
    with pytest.raises(InputError, match="override"):
        load(
            write(tmp_path, "a.yaml", "hardware: t.csv\nsubsystems: [{name: s, hardware: all}]"),
            {"hardware.a.cost": "x"},
        )


@pytest.mark.parametrize(
    ("text", "kept"),
    [
        ("name,cost,owned|a,0,|b,0,2|c,5,", "bc"),
        ("name,cost ($/h)|a,0|b,1", "b"),
        ("name,cost,opex ($/h)|a,0,1|b,5,0", "b"),
        ("name,cost,opex ($/h)|a,0,1|b,0,0", "a"),
    ],
)
def test_a_price_of_zero_is_a_missing_price(read, text, kept):
    scenario = read(text)
    assert "".join(scenario.hardware) == kept
    assert "a price above 0" in scenario.warnings[0]
    assert list(read(text, "a").hardware) == ["a"]


@pytest.mark.parametrize("header", ["List price,Net price", "Price,Your price", "Cost (list),Price (net)"])
def test_a_net_price_wins(read, header):
    scenario = read(f"name,{header}|a,10,7|b,20,")
    assert costs(scenario) == {"a": 7, "b": 20}
    assert "cost is read from" in scenario.warnings[0]
    with pytest.raises(InputError, match="both columns for cost"):
        read(f"name,{header}|a,10,70")


def test_counted_failures_beside_an_afr_are_used_under_a_confidence(read):
    text, mttr = "name,cost,Drive days,Failures,AFR|a,1,365,0,1%|b,1,,,2%", {"mttr": "1 d"}
    plain, bounded = read(text, defaults=mttr), read(text, top={"goal": {"confidence": "95%"}}, defaults=mttr)
    assert [unit.reliability.mttf / 8760 for unit in plain.hardware.values()] == [100, 50]
    # With no failure in one unit-year, the bound on the rate is −ln(0.05).
    assert [unit.reliability.mttf / 8760 for unit in bounded.hardware.values()] == [pytest.approx(1 / 2.995732), 50]


def test_a_quoted_cell_may_span_lines_but_not_swallow_rows(read):
    assert costs(read('name,cost,source|a,1,"Quote 7|1 Any Road, Town, Land"|b,2,x')) == {"a": 1, "b": 2}
    for text in ('name,cost,source|a,1,"Quote|b,2,x', 'name,cost,source|"a,1,x|b,2,19"|c,3,x'):
        with pytest.raises(InputError, match="quotation mark"):
            read(text)


def test_a_suffix_on_some_cells_is_not_the_unit_of_the_others(read):
    with pytest.raises(InputError, match=r"line 3.*'Tsd'"):
        read("name,cost,capacity|a,1,950|b,1,1.2 Tsd", top={"demand": 5000})
    assert read("name,cost,capacity|a,1,8|b,1,16 vcpu", top={"demand": "50 vcpu"}).hardware["a"].capacity == {"": 8}


def test_keeping_some_rows(read):
    assert costs(read(REGIONS, where={"region": "EAST"})) == {"m1": 1, "m2": 3}
    assert costs(read(REGIONS, where={"Region": ["w*", "north"]})) == {"m1": 2, "m2": 4}
    for where, words in (({"Region": "south"}, "holds: east, west, north"), ({"Regoin": "east"}, "mean 'Region'")):
        with pytest.raises(InputError, match=words):
            read(REGIONS, where=where)


def test_rows_that_share_a_name_are_told_apart_and_still_joined(read, tmp_path):
    with pytest.raises(InputError, match=r"already used on line 2.*where"):
        read(REGIONS)
    specs = str(write(tmp_path, "specs.csv", "name,capacity\nM1,4\nm2,8\n"))
    scenario = read(
        REGIONS, ["m1/*", "*/east"], {"demand": 9}, columns={"name": ["Instance type", "Region"]}, join=specs
    )
    found = {name: (unit.cost, unit.capacity[""]) for name, unit in scenario.hardware.items()}
    assert (found, scenario.warnings) == ({"m1/east": (1, 4), "m1/west": (2, 4), "m2/east": (3, 8)}, ())


def test_columns_for_buying(read):
    header = "Model,Supplier,Price,Lead time (weeks),Age (years),Service life,Price change (%),Owned,Cores,Power (W)"
    top = {"schedule": {"years": 1}, "demand": 9, "resource_costs": {"cores": "1/h"}}
    top["enclosures"] = {"rack": {"cost": 1, "holds": {"power": "2 kW"}}}
    scenario = read(f"{header}|a,Acme,5,2,1,60 months,-10,3,8,500", top=top, columns={"capacity": "Cores"})
    unit = scenario.hardware["a"]
    assert (unit.vendor, unit.lead_time, unit.age, unit.service_life) == ("Acme", 336, 8760, 43800)
    assert (unit.price_change, unit.capacity, unit.uses) == (Fraction("-0.1"), {"": 8}, {"cores": 8, "power": 0.5})
    assert scenario.warnings == ()


def test_remarks_under_the_name_of_a_key_leave_no_row_out(read):
    text = "Vendor,cost,Support,Lead time|a,1,24x7,4 weeks|b,2,NBD,ask"
    scenario = read(text)
    assert costs(scenario) == {"a": 1, "b": 2}
    assert "'Support' is not read as support" in " ".join(scenario.warnings)


def test_a_row_that_is_not_kept_does_not_come_back_through_a_join(read, tmp_path):
    prices = str(write(tmp_path, "prices.csv", "name,cost\na,1\nB,2\n"))
    scenario = read("name,Kind|a,ssd|b,tape", where={"Kind": "ssd"}, join=prices)
    assert (costs(scenario), scenario.warnings) == ({"a": 1}, ())


def test_prices_in_each_vendors_currency_beside_running_costs_in_ones_own(tmp_path):
    top = "currency: USD\nexchange_rates: {EUR: 2}\nhorizon: 1 h\nhardware: q.csv"
    path = file(tmp_path, top, "name: s, hardware: b")
    write(tmp_path, "q.csv", "Model,Price,Currency,Running cost (USD/h),Availability\nb,100,EUR,7,99%\n")
    unit = load(path).hardware["b"]
    assert (unit.cost, unit.running_cost, load(path).exchange_rates) == (200, 7, {"EUR": 2})
    write(tmp_path, "q.csv", "Model,Price (USD),Currency,Running cost (per h),Availability\nb,100,EUR,7,99%\n")
    assert "is in EUR, and its column says USD" in str(faults(path)[0])


def test_what_is_owned_and_no_longer_sold_needs_no_price(tmp_path):
    write(
        tmp_path,
        "q.csv",
        "Model,Price,Owned,Stock,Availability\nnew,100,,,99%\nold,,4,0,99%\nblank,,4,,99%\nnil,0,4,,99%\n",
    )
    scenario = load(file(tmp_path, "hardware: q.csv", "name: s, hardware: all"))
    assert {name: unit.stock for name, unit in scenario.hardware.items()} == {
        "new": None,
        "old": 0,
        "blank": 0,
        "nil": 0,
    }


def test_no_more_can_be_bought_of_what_is_owned_and_has_no_price(tmp_path):
    old = "name: s, owned: 2, running_cost: 1/h, availability: 99%"
    assert load(file(tmp_path, "horizon: 1 h", old)).hardware["s"].stock == 0
    assert load(file(tmp_path, "horizon: 1 h", f"{old}, cost: 0")).hardware["s"].stock is None
    assert "more can be bought" in only_fault(tmp_path, "horizon: 1 h", f"{old}, stock: 3")
    racks = "horizon: 1 h\nenclosures: {rack: {owned: 1, holds: {ru: 9}}}"
    assert "rack.cost: missing" in only_fault(tmp_path, racks, f"{old}, uses: {{ru: 1}}")


def test_a_pattern_matches_a_model_that_several_vendors_offer(tmp_path):
    rows = ["web-1,acme", "web-2,acme", "web-2,bolt", "db-1,bolt", "rack/web-3,acme"]
    write(tmp_path, "q.csv", "Model,Vendor,Price,Availability\n" + "".join(f"{row},1,99%\n" for row in rows))
    scenario = load(file(tmp_path, "hardware: q.csv", "name: s, hardware: web-*"))
    assert list(scenario.hardware) == ["web-1", "acme/web-2", "bolt/web-2"]


@pytest.mark.parametrize(
    ("text", "amounts"),
    [
        ("Price (EUR),Price breaks,Opex (per h)|100,10: 90,7", (180, 14)),
        ("Price,Price breaks,Opex (per h)|€100,10: 90,$7", (180, 7)),
        ("Price (EUR),Price breaks (USD),Opex (USD/h)|100,10: 90,7", (90, 7)),
        ("Price,Price breaks,Opex (per h)|200,10: 90,7", (90, 7)),
    ],
)
def test_an_amount_with_no_currency_is_in_that_of_its_rows_price(read, text, amounts):
    top = {"currency": "USD", "exchange_rates": {"EUR": 2}}
    unit = read("name," + text.replace("|", "|a,"), top=top).hardware["a"]
    assert (unit.cost, unit.price_breaks[0][1], unit.running_cost) == (200, *amounts)


def test_a_bare_price_break_beside_a_foreign_price_is_refused(tmp_path):
    unit = "name: s, availability: 0.9, cost: 100 EUR, price_breaks: {10: 90}"
    assert "may be in USD, or in EUR" in only_fault(tmp_path, "currency: USD\nexchange_rates: {EUR: 2}", unit)


@pytest.mark.parametrize(
    ("first", "sizes"), [("name,cost|a,1", {"a": 5, "old": 3}), ("name,cost,Cores|a,1,8", {"a": 8, "old": 3})]
)
def test_named_columns_are_found_in_a_joined_table_and_the_first_table_wins(read, tmp_path, first, sizes):
    join = str(write(tmp_path, "fleet.csv", "name,owned,stock,Cores\na,,,5\nold,2,0,3\n"))
    scenario = read(first, top={"demand": 4}, join=join, columns={"capacity": "Cores"})
    assert {name: unit.capacity[""] for name, unit in scenario.hardware.items()} == sizes
    assert scenario.warnings == ()


def test_only_a_slip_of_the_pen_is_taken_for_a_key(read):
    (warning,) = read("name,price,Cores,mtff|a,1,8,2").warnings
    assert warning.endswith("'mtff' (is it mttf?), 'Cores'.")


def test_where_matches_a_whole_number_however_it_is_saved(read):
    assert list(read("name,cost,Cores|a,1,2|b,1,2.0|c,1,20|d,1,2.5", where={"Cores": 2}).hardware) == ["a", "b"]
